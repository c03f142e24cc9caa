@needs:meters=1 @needs:rs485-meters=1 @changes:settings
Feature: Meters on the concentrator's own RS-485 port

  @id:dtc-b38-rs485 @req:DTC-9.14-c @catches:rs485-port-not-served
  Scenario: B38 with MeterComTech 3
    When a B38 inserts that meter by its HDLC address
    Then it succeeds, and the concentrator reads the meter on that line
