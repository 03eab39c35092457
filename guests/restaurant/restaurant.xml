<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2010">
  <modelIdentification>
    <name>Sushi restaurant</name>
    <type>FOM</type>
    <version>1</version>
    <description>Servings pass from the chefs to the boats on a canal, and on to the diners.</description>
  </modelIdentification>
  <objects>
    <objectClass>
      <name>HLAobjectRoot</name>
      <objectClass>
        <name>Serving</name>
        <sharing>PublishSubscribe</sharing>
        <semantics>A plate of sushi. Whoever has it owns all its attributes.</semantics>
        <attribute>
          <name>Place</name>
          <dataType>Place</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>Where it is.</semantics>
        </attribute>
        <attribute>
          <name>Position</name>
          <dataType>Berth</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>The berth of the canal at or beside which it is.</semantics>
        </attribute>
        <attribute>
          <name>Made</name>
          <dataType>Second</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>When its chef finished it.</semantics>
        </attribute>
      </objectClass>
    </objectClass>
  </objects>
  <interactions>
    <interactionClass>
      <name>HLAinteractionRoot</name>
      <interactionClass>
        <name>Staffing</name>
        <sharing>PublishSubscribe</sharing>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>The manager sets the number of chefs.</semantics>
        <parameter>
          <name>Chefs</name>
          <dataType>Count</dataType>
          <semantics>How many work from now on.</semantics>
        </parameter>
      </interactionClass>
      <interactionClass>
        <name>Closing</name>
        <sharing>PublishSubscribe</sharing>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>The manager closes the restaurant.</semantics>
      </interactionClass>
    </interactionClass>
  </interactions>
  <dataTypes>
    <simpleDataTypes>
      <simpleData>
        <name>Count</name>
        <representation>HLAinteger32BE</representation>
        <units>NA</units>
      </simpleData>
      <simpleData>
        <name>Berth</name>
        <representation>HLAinteger32BE</representation>
        <units>NA</units>
      </simpleData>
      <simpleData>
        <name>Second</name>
        <representation>HLAfloat64BE</representation>
        <units>seconds</units>
      </simpleData>
    </simpleDataTypes>
    <enumeratedDataTypes>
      <enumeratedData>
        <name>Place</name>
        <representation>HLAoctet</representation>
        <enumerator><name>Counter</name><value>0</value></enumerator>
        <enumerator><name>Boat</name><value>1</value></enumerator>
        <enumerator><name>Table</name><value>2</value></enumerator>
        <enumerator><name>Bin</name><value>3</value></enumerator>
      </enumeratedData>
    </enumeratedDataTypes>
  </dataTypes>
</objectModel>
