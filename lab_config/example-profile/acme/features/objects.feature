@needs:client=management
Feature: The table of objects

  @id:acme-objects @req:ACME-3.1 @catches:acme-lacks-supply-point
  Scenario: The objects are there
    Then each object of the acme model is listed with its class, and tells its logical name

  @id:acme-types @req:ACME-3.1 @catches:values-have-wider-types @catches:scalers-are-one-off
  Scenario: Types and scalers are as stated
    Then each attribute has the type that the acme model gives it
    And each register has the scaler and unit that the acme model gives it

  @id:acme-defaults @req:ACME-3.1 @needs:factory-settings @catches:defaults-are-not-loaded
  Scenario: A new meter has its defaults
    Then each attribute has the default that the acme model gives it

  @id:acme-rights @req:ACME-3.2 @changes:data
  Scenario Outline: The <client> client has its rights
    Then the <client> client can read what the acme model lets it, and nothing else
    And the <client> client can write what the acme model lets it, and nothing else
    And the <client> client can invoke what the acme model lets it, and nothing else

    @needs:client=public @catches:clients-share-all-rights
    Examples:
      | client |
      | public |

    @catches:clients-may-only-read @catches:clients-read-logical-names-only
    Examples:
      | client     |
      | management |
