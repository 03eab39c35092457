<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2010">
  <modelIdentification>
    <name>Accounts</name>
    <type>FOM</type>
    <version>1</version>
    <description>What a haulier charges a manufacturer, and what the work costs it.</description>
  </modelIdentification>
  <objects>
    <objectClass>
      <name>HLAobjectRoot</name>
      <objectClass>
        <name>Account</name>
        <sharing>PublishSubscribe</sharing>
        <semantics>The totals of all deliveries so far.</semantics>
        <attribute>
          <name>Billed</name>
          <dataType>Money</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>What the haulier has charged.</semantics>
        </attribute>
        <attribute>
          <name>Costs</name>
          <dataType>Money</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>What it has spent.</semantics>
        </attribute>
      </objectClass>
    </objectClass>
  </objects>
  <dataTypes>
    <simpleDataTypes>
      <simpleData>
        <name>Money</name>
        <representation>HLAfloat64BE</representation>
        <units>$</units>
      </simpleData>
    </simpleDataTypes>
  </dataTypes>
</objectModel>
