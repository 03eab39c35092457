<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2010">
  <modelIdentification><name>Harbour</name></modelIdentification>
  <objects>
    <objectClass>
      <name>HLAobjectRoot</name>
      <objectClass>
        <name>Vessel</name>
        <semantics>A ship at the quai d’Été.
Dues are in €.</semantics>
        <attribute>
          <name>Draught</name>
          <dataType>HLAfloat64BE</dataType>
          <dimensions><dimension>Berth</dimension></dimensions>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
        </attribute>
        <objectClass>
          <name>Ferry</name>
          <attribute>
            <name>Seats</name>
            <dataType>HLAinteger32BE</dataType>
            <order>Receive</order>
          </attribute>
        </objectClass>
      </objectClass>
    </objectClass>
  </objects>
  <interactions>
    <interactionClass>
      <name>HLAinteractionRoot</name>
      <interactionClass>
        <name>Hail</name>
        <dimensions><dimension>Berth</dimension></dimensions>
        <order>TimeStamp</order>
        <parameter><name>Caller</name><dataType>HLAunicodeString</dataType></parameter>
        <interactionClass>
          <name>Mayday</name>
          <order>Receive</order>
          <parameter><name>Souls</name><dataType>HLAinteger32BE</dataType></parameter>
        </interactionClass>
      </interactionClass>
    </interactionClass>
  </interactions>
  <dimensions>
    <dimension><name>Berth</name><upperBound>12</upperBound></dimension>
  </dimensions>
  <time><timeStamp><dataType>HLAinteger64Time</dataType></timeStamp></time>
  <switches>
    <autoProvide isEnabled="true"/>
    <attributeScopeAdvisory isEnabled="false"/>
  </switches>
</objectModel>
