@needs:meters=1 @needs:client=management @needs:tap @changes:settings
Feature: How an order for a meter ends
  The flows and error tables of annex C. The tap plays the meter's part where that has to go wrong.

  Background:
    Given the concentrator has these parameters
      | ValuesCheckDelay      | 4 |
      | RetryDisconMeter      | 0 |
      | RetryDisconMeterOrder | 0 |

  @id:dtc-order-flow @req:DTC-9.1.2-b @catches:orders-not-read-back @catches:b03-reads-back-at-once
  Scenario Outline: A <order> that succeeds
    Given a typical <order>
    When the head end sends that order
    Then the meter holds what was ordered
    And each change was read back 4 s or more after it, and before the meter's status was sent
    And the meter's status is success
    And the order is answered in this order: meter status, final status
    And the order has one final status, and no message after it
    And the order ends with status 0

    @req:DTC-16.1.15-flow
    Examples:
      | order |
      | B09   |

    @req:DTC-16.1.19-flow @changes:data
    Examples:
      | order |
      | B28   |

    @req:DTC-16.1.20-flow @changes:data
    Examples:
      | order |
      | B29   |

    @req:DTC-16.1.21-flow @changes:data
    Examples:
      | order |
      | B30   |

    @req:DTC-16.1.22-flow
    Examples:
      | order |
      | B33   |

    @req:DTC-16.1.23-flow
    Examples:
      | order |
      | B34   |

    @req:DTC-16.1.24-flow
    Examples:
      | order |
      | B35   |

    @req:DTC-16.1.26-flow @needs:lighting-meters=1
    Examples:
      | order |
      | B43   |

    @req:DTC-9.17-a
    Examples:
      | order |
      | D12   |

  @id:dtc-order-refused @catches:refusal-reported-as-unconfirmed @catches:b03-always-ends-with-success
  Scenario Outline: A <order> that the meter refuses
    Given a typical <order>
    And the meter refuses each change of that order
    When the head end sends that order
    Then the meter's status is error 3/4
    And the order ends with an error

    @req:DTC-16.1.14-refused @changes:data
    Examples:
      | order |
      | B02   |
      | B04   |

    @req:DTC-16.1.19-refused @changes:data
    Examples:
      | order |
      | B28   |

    @req:DTC-16.1.20-refused @changes:data
    Examples:
      | order |
      | B29   |

    @req:DTC-16.1.21-refused @changes:data
    Examples:
      | order |
      | B30   |

    @req:DTC-16.1.22-refused
    Examples:
      | order |
      | B33   |

    @req:DTC-16.1.23-refused
    Examples:
      | order |
      | B34   |

    @req:DTC-16.1.24-refused
    Examples:
      | order |
      | B35   |

    @req:DTC-16.1.26-refused @needs:lighting-meters=1
    Examples:
      | order |
      | B43   |

  @id:dtc-order-unconfirmed @catches:orders-not-read-back
  Scenario Outline: A <order> that the meter takes and does not apply
    Given a typical <order>
    And the meter takes and ignores each change of that order
    When the head end sends that order
    Then the meter's status is error 3/5
    And the order ends with an error

    @req:DTC-16.1.14-unconfirmed @changes:data
    Examples:
      | order |
      | B02   |
      | B04   |

    @req:DTC-16.1.19-unconfirmed @changes:data
    Examples:
      | order |
      | B28   |

    @req:DTC-16.1.20-unconfirmed @changes:data
    Examples:
      | order |
      | B29   |

    @req:DTC-16.1.21-unconfirmed @changes:data
    Examples:
      | order |
      | B30   |

    @req:DTC-16.1.22-unconfirmed
    Examples:
      | order |
      | B33   |

    @req:DTC-16.1.23-unconfirmed
    Examples:
      | order |
      | B34   |

    @req:DTC-16.1.24-unconfirmed
    Examples:
      | order |
      | B35   |

    @req:DTC-16.1.26-unconfirmed @needs:lighting-meters=1
    Examples:
      | order |
      | B43   |

  # 8.2 and 8.3 give MeterStatus 3 even when nothing is applied, and the table of 16.1.15 gives 1.
  @id:dtc-parameters-not-applied
  Scenario Outline: A <order> of which the meter <treatment> everything
    Given a typical <order>
    And the meter <treatment> each change of that order
    When the head end sends that order
    Then the meter's status is error <code> or MeterStatus 3 with <code>
    And the order ends with an error

    @req:DTC-16.1.15-refused @catches:refusal-reported-as-unconfirmed
    Examples:
      | order | treatment | code |
      | B09   | refuses   | 3/4  |

    @req:DTC-16.1.15-unconfirmed @catches:orders-not-read-back
    Examples:
      | order | treatment         | code |
      | B09   | takes and ignores | 3/5  |

    @req:DTC-8.3-d @catches:refusal-reported-as-unconfirmed
    Examples:
      | order | treatment | code |
      | B9B   | refuses   | 3/4  |

  @id:dtc-order-partly-refused @catches:partial-order-reported-as-failed
  Scenario Outline: A <order> that the meter refuses in part
    Given a typical <order>
    And the meter refuses the last change of that order
    When the head end sends that order
    Then the meter's status says that the order was applied in part, with 3/4
    And the order ends with an error

    @req:DTC-16.1.14-partial @changes:data
    Examples:
      | order |
      | B02   |
      | B04   |

    @req:DTC-16.1.15-partial @req:DTC-8.2-h
    Examples:
      | order |
      | B09   |

    @req:DTC-16.1.19-partial @changes:data
    Examples:
      | order |
      | B28   |

    @req:DTC-16.1.21-partial @changes:data
    Examples:
      | order |
      | B30   |

    @req:DTC-16.1.22-partial
    Examples:
      | order |
      | B33   |

    @req:DTC-16.1.23-partial
    Examples:
      | order |
      | B34   |

    @req:DTC-16.1.24-partial
    Examples:
      | order |
      | B35   |

    @req:DTC-16.1.26-partial @needs:lighting-meters=1
    Examples:
      | order |
      | B43   |

  @id:dtc-order-partly-confirmed @catches:only-first-change-read-back
  Scenario Outline: A <order> that the meter takes, and applies in part
    Given a typical <order>
    And the meter takes and ignores the last change of that order
    When the head end sends that order
    Then the meter's status says that the order was applied in part, with 3/5
    And the order ends with an error

    @req:DTC-16.1.14-partial @changes:data
    Examples:
      | order |
      | B02   |
      | B04   |

    @req:DTC-16.1.15-partial @req:DTC-8.2-h
    Examples:
      | order |
      | B09   |

    @req:DTC-16.1.19-partial @changes:data
    Examples:
      | order |
      | B28   |

    @req:DTC-16.1.21-partial @changes:data
    Examples:
      | order |
      | B30   |

    @req:DTC-16.1.22-partial
    Examples:
      | order |
      | B33   |

    @req:DTC-16.1.23-partial
    Examples:
      | order |
      | B34   |

    @req:DTC-16.1.24-partial
    Examples:
      | order |
      | B35   |

    @req:DTC-16.1.26-partial @needs:lighting-meters=1
    Examples:
      | order |
      | B43   |

    @req:DTC-8.3-d
    Examples:
      | order |
      | B9B   |

  @id:dtc-contract-report-missing @req:DTC-16.1.14-missing @changes:data @catches:missing-report-fails-order
  @catches:missing-report-passed-over
  Scenario Outline: A <order> whose S04 cannot be fetched
    Given a typical <order>
    And the link to the meter breaks at each request for its monthly billing entries
    When the head end sends that order
    Then the meter's status is MeterStatus 2
    And the meter holds what was ordered
    And the order ends with an error

    Examples:
      | order |
      | B02   |
      | B04   |

  # Only the lost figures say which report follows these orders, if any.
  @id:dtc-order-report-missing @catches:order-needs-later-reading
  Scenario Outline: A <order> after which the meter gives nothing more
    Given a typical <order>
    And the link to the meter breaks at any other reading, once that order is read back
    When the head end sends that order
    Then the meter's status is 2 if a report was cut off, and else success

    @req:DTC-16.1.15-missing
    Examples:
      | order |
      | B09   |

    @req:DTC-16.1.19-missing @changes:data
    Examples:
      | order |
      | B28   |

    @req:DTC-16.1.20-missing @changes:data
    Examples:
      | order |
      | B29   |

    @req:DTC-16.1.21-missing @changes:data
    Examples:
      | order |
      | B30   |

    @req:DTC-16.1.22-missing
    Examples:
      | order |
      | B33   |

    @req:DTC-16.1.23-missing
    Examples:
      | order |
      | B34   |

    @req:DTC-16.1.24-missing
    Examples:
      | order |
      | B35   |

    @req:DTC-16.1.26-missing @needs:lighting-meters=1
    Examples:
      | order |
      | B43   |

  @id:dtc-order-billing @req:DTC-16.1.27 @changes:data @catches:column-orders-without-s27
  Scenario Outline: A <order> brings an S27
    Given a typical <order>
    When the head end sends that order
    Then an S27 for the meter came by the Report service, with the order's IdPet and status 1
    And the order is answered in this order: S27, meter status, final status

    Examples:
      | order |
      | B29   |
      | B30   |

  @id:dtc-b30-billing-fails @req:DTC-16.1.21-billing @req:DTC-9.1.3 @changes:data @catches:b30-goes-on-without-billing
  Scenario: A B30 whose S27 fails is not executed
    Given a typical B30
    And the meter refuses to end its billing period
    When the head end sends that order
    Then the meter's status is error 3/6
    And the order is rejected, and none of it is applied
