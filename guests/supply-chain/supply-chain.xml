<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2010">
  <modelIdentification>
    <name>Supply chain</name>
    <type>FOM</type>
    <version>1</version>
    <description>Agents order from a factory, whose products carriers deliver.</description>
  </modelIdentification>
  <objects>
    <objectClass>
      <name>HLAobjectRoot</name>
      <objectClass>
        <name>Order</name>
        <sharing>PublishSubscribe</sharing>
        <semantics>An agent's latest order.</semantics>
        <attribute>
          <name>Index</name>
          <dataType>Serial</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>Its number, unique among all agents.</semantics>
        </attribute>
        <attribute>
          <name>Size</name>
          <dataType>Quantity</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>How much is ordered.</semantics>
        </attribute>
      </objectClass>
      <objectClass>
        <name>Products</name>
        <sharing>PublishSubscribe</sharing>
        <semantics>The latest consignment to leave the factory.</semantics>
        <attribute>
          <name>Amount</name>
          <dataType>Quantity</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>How much it holds.</semantics>
        </attribute>
        <attribute>
          <name>Index</name>
          <dataType>Serial</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>The order that it is for.</semantics>
        </attribute>
        <attribute>
          <name>Date</name>
          <dataType>Day</dataType>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>The day for which that order was promised.</semantics>
        </attribute>
      </objectClass>
    </objectClass>
  </objects>
  <interactions>
    <interactionClass>
      <name>HLAinteractionRoot</name>
      <interactionClass>
        <name>deliveryReport</name>
        <sharing>PublishSubscribe</sharing>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>A consignment has reached the customer.</semantics>
        <parameter>
          <name>Index</name>
          <dataType>Serial</dataType>
          <semantics>The order that it was for.</semantics>
        </parameter>
        <parameter>
          <name>Amount</name>
          <dataType>Quantity</dataType>
          <semantics>How much it held.</semantics>
        </parameter>
        <parameter>
          <name>Status</name>
          <dataType>DeliveryStatus</dataType>
          <semantics>Whether it came by the promised day.</semantics>
        </parameter>
      </interactionClass>
    </interactionClass>
  </interactions>
  <dataTypes>
    <simpleDataTypes>
      <simpleData>
        <name>Serial</name>
        <representation>HLAinteger32BE</representation>
        <units>NA</units>
      </simpleData>
      <simpleData>
        <name>Quantity</name>
        <representation>HLAinteger32BE</representation>
        <units>units</units>
      </simpleData>
      <simpleData>
        <name>Day</name>
        <representation>HLAfloat64BE</representation>
        <units>days</units>
      </simpleData>
    </simpleDataTypes>
    <enumeratedDataTypes>
      <enumeratedData>
        <name>DeliveryStatus</name>
        <representation>HLAoctet</representation>
        <enumerator><name>OnTime</name><value>0</value></enumerator>
        <enumerator><name>Late</name><value>1</value></enumerator>
      </enumeratedData>
    </enumeratedDataTypes>
  </dataTypes>
</objectModel>
