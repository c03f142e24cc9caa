@needs:link=dlms @needs:client=management @changes:settings @changes:data
Feature: The fraud log
  Where the tamper filter is declared, the bench clears it for the case, so that the relay stays as it is.

  @id:holley-fraud-events @req:HOLLEY-5.2.9-fraud @needs:object-codes=fraud-log @catches:starts-not-logged
  @catches:ends-logged-as-starts
  Scenario Outline: The fraud log has the start and end of <event>
    Given the bench follows "fraud-log"
    When the bench has caused "<event>"
    Then "fraud-log" records "<event>"
    And "fraud-log" does not record "<end>"
    When that cause has ended
    Then "fraud-log" records "<event>", "<end>"

    @needs:stimulus=current-l1 @needs:event-codes=current-reversal-l1,current-reversal-ended-l1
    Examples:
      | event               | end                       |
      | current-reversal-l1 | current-reversal-ended-l1 |

    @needs:stimulus=current-l2 @needs:event-codes=current-reversal-l2,current-reversal-ended-l2
    Examples:
      | event               | end                       |
      | current-reversal-l2 | current-reversal-ended-l2 |

    @needs:stimulus=current-l3 @needs:event-codes=current-reversal-l3,current-reversal-ended-l3
    Examples:
      | event               | end                       |
      | current-reversal-l3 | current-reversal-ended-l3 |

    @needs:stimulus=current-bypass @needs:event-codes=current-bypass,current-bypass-ended
    Examples:
      | event          | end                  |
      | current-bypass | current-bypass-ended |

    @needs:stimulus=meter-cover @needs:event-codes=meter-cover-opened,meter-cover-closed
    Examples:
      | event              | end                |
      | meter-cover-opened | meter-cover-closed |

    @needs:stimulus=terminal-cover @needs:event-codes=terminal-cover-opened,terminal-cover-closed
    Examples:
      | event                 | end                   |
      | terminal-cover-opened | terminal-cover-closed |

    @needs:stimulus=module @needs:event-codes=module-removed,module-fitted
    Examples:
      | event          | end           |
      | module-removed | module-fitted |

    @needs:stimulus=magnet @needs:event-codes=magnetic-field-detected,magnetic-field-gone
    Examples:
      | event                   | end                 |
      | magnetic-field-detected | magnetic-field-gone |

    @needs:stimulus=phase-sequence @needs:event-codes=phase-sequence-reversed,phase-sequence-normal
    Examples:
      | event                   | end                   |
      | phase-sequence-reversed | phase-sequence-normal |

    @needs:stimulus=phase-and-neutral @needs:event-codes=phase-and-neutral-swapped,phase-and-neutral-normal
    Examples:
      | event                     | end                      |
      | phase-and-neutral-swapped | phase-and-neutral-normal |

    @needs:stimulus=current-l1 @needs:stimulus=voltage-l1
    @needs:event-codes=current-without-voltage-l1,current-without-voltage-ended-l1
    Examples:
      | event                      | end                              |
      | current-without-voltage-l1 | current-without-voltage-ended-l1 |

    @needs:stimulus=current-l2 @needs:stimulus=voltage-l2
    @needs:event-codes=current-without-voltage-l2,current-without-voltage-ended-l2
    Examples:
      | event                      | end                              |
      | current-without-voltage-l2 | current-without-voltage-ended-l2 |

    @needs:stimulus=current-l3 @needs:stimulus=voltage-l3
    @needs:event-codes=current-without-voltage-l3,current-without-voltage-ended-l3
    Examples:
      | event                      | end                              |
      | current-without-voltage-l3 | current-without-voltage-ended-l3 |

    @needs:stimulus=temperature @needs:event-codes=over-temperature,over-temperature-ended
    Examples:
      | event            | end                    |
      | over-temperature | over-temperature-ended |

    @needs:stimulus=voltage-l1 @needs:object-codes=high-voltage-threshold,high-voltage-delay
    @needs:event-codes=high-voltage,high-voltage-ended
    Examples:
      | event        | end                |
      | high-voltage | high-voltage-ended |
