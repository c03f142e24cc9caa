@needs:link=dlms @needs:client=management
Feature: The settings of the display

  @id:holley-display-time-default @req:HOLLEY-5.2.2-a @needs:factory-settings @catches:display-times-swapped
  Scenario Outline: The <setting> is <seconds> s at first
    Then the setting "<setting>" reads <seconds> s

    @needs:object-codes=scroll-time
    Examples:
      | setting     | seconds |
      | scroll-time | 10      |

    @needs:object-codes=button-display-time
    Examples:
      | setting             | seconds |
      | button-display-time | 60      |

  @id:holley-display-time-range @req:HOLLEY-5.2.2-a @changes:settings @catches:display-time-ends-at-60
  Scenario Outline: The <setting> can be 3 to 99 s
    Then the setting "<setting>" takes 3 s
    And the setting "<setting>" takes 99 s

    @needs:object-codes=scroll-time
    Examples:
      | setting     |
      | scroll-time |

    @needs:object-codes=button-display-time
    Examples:
      | setting             |
      | button-display-time |

  @id:holley-display-list @req:HOLLEY-5.2.2-b @changes:settings @catches:display-lists-of-32
  Scenario Outline: The <list> takes 48 items
    Then 48 items can be put on the "<list>"

    @needs:object-codes=scroll-list
    Examples:
      | list        |
      | scroll-list |

    @needs:object-codes=button-list
    Examples:
      | list        |
      | button-list |
