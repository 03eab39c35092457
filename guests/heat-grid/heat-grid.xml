<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2025">
  <modelIdentification>
    <name>Heat grid</name>
    <type>FOM</type>
    <version>1</version>
    <description>Square patches of ground pass heat to their neighbours.</description>
  </modelIdentification>
  <interactions>
    <interactionClass>
      <name>HLAinteractionRoot</name>
      <interactionClass>
        <name>Glow</name>
        <sharing>PublishSubscribe</sharing>
        <dimensions><dimension>Column</dimension><dimension>Row</dimension></dimensions>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>What a patch gives off at its own place, in every unit of time.</semantics>
        <parameter>
          <name>Temperature</name>
          <dataType>HLAinteger32BE</dataType>
          <semantics>The patch's degrees above the air.</semantics>
        </parameter>
      </interactionClass>
      <interactionClass>
        <name>Heat</name>
        <sharing>PublishSubscribe</sharing>
        <dimensions><dimension>Column</dimension><dimension>Row</dimension></dimensions>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>Warms the patch at one place.</semantics>
        <parameter>
          <name>Degrees</name>
          <dataType>HLAinteger32BE</dataType>
          <semantics>By how much.</semantics>
        </parameter>
      </interactionClass>
    </interactionClass>
  </interactions>
  <dimensions>
    <dimension>
      <name>Column</name>
      <dataType>HLAinteger32BE</dataType>
      <upperBound>1024</upperBound>
    </dimension>
    <dimension>
      <name>Row</name>
      <dataType>HLAinteger32BE</dataType>
      <upperBound>1024</upperBound>
    </dimension>
  </dimensions>
</objectModel>
