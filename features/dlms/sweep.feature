@needs:link=dlms
Feature: The object sweep
  Each client's object list names the objects, their classes and versions, and the client's rights. The sweep holds the
  meter to all of it, and gathers its findings by object and attribute. It invokes no method, and of a profile's buffer
  it reads a few entries or one block.

  # It comes first, so that the next two can judge the answers that it got.
  @id:dlms-sweep-list-read @req:DLMS-list-equals-single @catches:list-answered-backwards @catches:list-stops-at-first-refusal
  Scenario: Reading with a list gives what single reads give
    Then for each client that is granted multiple references, each attribute reads in a list as it does alone

  @id:dlms-sweep-types @req:DLMS-attribute-types @catches:scaler-is-unsigned @catches:time-zone-is-unsigned
  Scenario Outline: Each attribute that the <client> client reads has the type of its interface class
    When the <client> client reads its object list
    Then each attribute that it may read has the type that its class and version define

    @needs:client=public
    Examples:
      | client |
      | public |

    @needs:client=reading
    Examples:
      | client  |
      | reading |

    @needs:client=management
    Examples:
      | client     |
      | management |

  @id:dlms-sweep-read-rights @req:DLMS-read-rights @catches:lists-every-attribute-readable @catches:secret-can-be-read
  Scenario Outline: The <client> client reads what its object list allows
    When the <client> client reads its object list
    Then each attribute that it calls readable can be read, and no other

    @needs:client=public
    Examples:
      | client |
      | public |

    @needs:client=reading
    Examples:
      | client  |
      | reading |

    @needs:client=management
    Examples:
      | client     |
      | management |

  @id:dlms-sweep-unlisted-objects @req:DLMS-read-rights @needs:client=management @catches:unlisted-objects-can-be-read
  Scenario: An object that a client's list leaves out is closed to that client
    When the management client reads its object list
    Then no other client can read an object of it that its own list leaves out

  # Each write carries the value that the attribute has. A meter that wrongly takes one may still clear a profile or
  # set its clock back by a moment, hence the three permissions.
  @id:dlms-sweep-write-rights @req:DLMS-write-rights @changes:settings @changes:data @changes:clock
  @catches:writes-ignore-rights
  Scenario Outline: The <client> client writes what its object list allows
    When the <client> client reads its object list
    Then each setting that it calls writable takes its present value, and no attribute that it calls read-only does

    @needs:client=public
    Examples:
      | client |
      | public |

    @needs:client=reading
    Examples:
      | client  |
      | reading |

    @needs:client=management @catches:lists-every-attribute-writable
    Examples:
      | client     |
      | management |
