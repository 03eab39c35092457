<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2025">
  <modelIdentification>
    <name>Confrontation</name>
    <type>FOM</type>
    <version>1</version>
    <description>A crowd, split into sectors, marches on a line of police.</description>
  </modelIdentification>
  <interactions>
    <interactionClass>
      <name>HLAinteractionRoot</name>
      <interactionClass>
        <name>Muster</name>
        <sharing>PublishSubscribe</sharing>
        <transportation>HLAreliable</transportation>
        <order>Receive</order>
        <semantics>Sent once, at the start.</semantics>
        <parameter>
          <name>People</name>
          <dataType>HLAunsignedInteger32LE</dataType>
          <semantics>The size of the crowd.</semantics>
        </parameter>
        <parameter>
          <name>Seed</name>
          <dataType>HLAunsignedInteger32LE</dataType>
          <semantics>All chance follows from it.</semantics>
        </parameter>
      </interactionClass>
      <interactionClass>
        <name>Border</name>
        <sharing>PublishSubscribe</sharing>
        <dimensions><dimension>Sector</dimension></dimensions>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>From a sector to its neighbour, in every frame.</semantics>
        <parameter>
          <name>Agents</name>
          <dataType>Demonstrators</dataType>
          <semantics>Those who have walked into the neighbour's rows, or are within its sight.</semantics>
        </parameter>
      </interactionClass>
      <interactionClass>
        <name>Line</name>
        <sharing>PublishSubscribe</sharing>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>The police, in every frame.</semantics>
        <parameter>
          <name>Officers</name>
          <dataType>Places</dataType>
          <semantics>Where they are, in metres.</semantics>
        </parameter>
        <parameter>
          <name>Intensity</name>
          <dataType>HLAfloat32LE</dataType>
          <semantics>That of each one's field.</semantics>
        </parameter>
      </interactionClass>
      <interactionClass>
        <name>Tally</name>
        <sharing>PublishSubscribe</sharing>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>A sector's counts, in every unit of time.</semantics>
        <parameter>
          <name>Behaviours</name>
          <dataType>Counts</dataType>
          <semantics>The people in each behaviour.</semantics>
        </parameter>
        <parameter>
          <name>Entered</name>
          <dataType>HLAunsignedInteger32LE</dataType>
          <semantics>Those who have got into the building.</semantics>
        </parameter>
        <parameter>
          <name>Left</name>
          <dataType>HLAunsignedInteger32LE</dataType>
          <semantics>Those who have left the street.</semantics>
        </parameter>
        <parameter>
          <name>Panic</name>
          <dataType>HLAunsignedInteger64LE</dataType>
          <semantics>The sum of the degrees of panic, in millionths.</semantics>
        </parameter>
        <parameter>
          <name>Checksum</name>
          <dataType>HLAunsignedInteger32LE</dataType>
          <semantics>A sum over the bits of the places.</semantics>
        </parameter>
      </interactionClass>
    </interactionClass>
  </interactions>
  <dimensions>
    <dimension>
      <name>Sector</name>
      <dataType>HLAinteger32BE</dataType>
      <upperBound>1024</upperBound>
    </dimension>
  </dimensions>
  <dataTypes>
    <enumeratedDataTypes>
      <enumeratedData>
        <name>Doing</name>
        <representation>HLAinteger32LE</representation>
        <enumerator><name>Following</name><value>0</value></enumerator>
        <enumerator><name>Avoiding</name><value>1</value></enumerator>
        <enumerator><name>Adjusting</name><value>2</value></enumerator>
        <enumerator><name>Confrontation</name><value>3</value></enumerator>
        <enumerator><name>Retreat</name><value>4</value></enumerator>
      </enumeratedData>
    </enumeratedDataTypes>
    <arrayDataTypes>
      <arrayData>
        <name>Pair</name>
        <dataType>HLAfloat32LE</dataType>
        <cardinality>2</cardinality>
        <encoding>HLAfixedArray</encoding>
      </arrayData>
      <arrayData>
        <name>Places</name>
        <dataType>Pair</dataType>
        <cardinality>Dynamic</cardinality>
        <encoding>HLAvariableArray</encoding>
      </arrayData>
      <arrayData>
        <name>Counts</name>
        <dataType>HLAunsignedInteger32LE</dataType>
        <cardinality>5</cardinality>
        <encoding>HLAfixedArray</encoding>
      </arrayData>
      <arrayData>
        <name>Demonstrators</name>
        <dataType>Demonstrator</dataType>
        <cardinality>Dynamic</cardinality>
        <encoding>HLAvariableArray</encoding>
      </arrayData>
    </arrayDataTypes>
    <fixedRecordDataTypes>
      <fixedRecordData>
        <name>Demonstrator</name>
        <encoding>HLAfixedRecord</encoding>
        <field><name>Place</name><dataType>Pair</dataType></field>
        <field><name>Velocity</name><dataType>Pair</dataType></field>
        <field><name>Panic</name><dataType>HLAfloat32LE</dataType></field>
        <field><name>Resolve</name><dataType>HLAfloat32LE</dataType></field>
        <field><name>Id</name><dataType>HLAunsignedInteger32LE</dataType></field>
        <field><name>Doing</name><dataType>Doing</dataType></field>
      </fixedRecordData>
    </fixedRecordDataTypes>
  </dataTypes>
</objectModel>
