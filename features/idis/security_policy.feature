@needs:link=wrapper @needs:client=management @needs:client=public @needs:ciphered-client=management
@changes:keys @changes:policy @changes:data
Feature: Changing the security policy
  An IDIS meter lets the management client lower its policy, so the bench can put it back.

  Rule: Only a ciphered request of the management client lowers the policy

    Background:
      Given the management client holds a working association

    @id:idis-policy-lowered @req:IDIS-9.4.7-a @catches:policy-only-rises
    Scenario: A ciphered request lowers it
      When it lowers the security policy to 0, by the attribute or else by the method
      Then the meter serves that request
      And the management client is served with no ciphering

    @id:idis-policy-not-lowered-in-the-clear @req:IDIS-9.4.7-a @catches:plain-request-served
    Scenario: A request with no protection does not
      When it asks for the security policy 0 with no protection, by the attribute and by the method
      Then the meter keeps its security policy

    @id:idis-policy-not-pre-established @req:IDIS-9.4.7-c @changes:settings @catches:pre-established-client-manages-security
    Scenario: Nor does the pre-established client
      Given a message of the pre-established client reaches the meter
      When the pre-established client asks for the security policy 0, by the attribute and by the method
      Then the meter keeps its security policy

  Rule: From policy 0 both contexts work, and an unciphered request raises the policy

    Background:
      Given the security policy has been lowered to 0

    @id:idis-policy-raised @req:IDIS-9.4.7-b @req:IDIS-9.4.5-a @catches:raised-policy-not-enforced
    Scenario Outline: The <way> raises it
      When the management client asks for its declared policy by the <way>, with no ciphering
      Then the meter serves that request
      And the meter serves the management client with that protection, and not without

      Examples:
        | way       |
        | method    |
        | attribute |

    @id:idis-policy-0-ciphered-context @req:IDIS-8.2.2.1-c @catches:policy-0-refuses-ciphered-context
    Scenario: Under policy 0 the management client may still cipher
      When the management client associates and reads in the context with ciphering
      Then the meter serves that request

    @id:idis-policy-0-pre-established @req:IDIS-8.2.2.3-c @changes:settings
    Scenario Outline: Under policy 0 the pre-established client may send <form>
      Given the bench has a consumer message to write
      When the pre-established client sends that message <form>
      Then the meter has that message

      @catches:pre-established-keeps-old-policy
      Examples:
        | form              |
        | with no ciphering |

      @catches:policy-0-refuses-ciphering
      Examples:
        | form                   |
        | with general ciphering |
