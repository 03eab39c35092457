<?xml version="1.0" encoding="UTF-8"?>
<!-- The federation's object model (FOM): what the federates can tell each other. -->
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2010">
  <interactions>
    <interactionClass>
      <name>HLAinteractionRoot</name>
      <interactionClass>
        <name>Order</name>
        <order>TimeStamp</order>
        <parameter>
          <name>Size</name>
          <dataType>HLAinteger32BE</dataType>
        </parameter>
      </interactionClass>
      <interactionClass>
        <name>Delivery</name>
        <order>TimeStamp</order>
        <parameter>
          <name>Size</name>
          <dataType>HLAinteger32BE</dataType>
        </parameter>
      </interactionClass>
    </interactionClass>
  </interactions>
</objectModel>
