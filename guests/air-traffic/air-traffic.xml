<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2025">
  <modelIdentification>
    <name>Air traffic</name>
    <type>FOM</type>
    <version>1</version>
    <description>Aircraft fly from airport to airport by a timetable. Times are in minutes.</description>
  </modelIdentification>
  <interactions>
    <interactionClass>
      <name>HLAinteractionRoot</name>
      <interactionClass>
        <name>Arrival</name>
        <sharing>PublishSubscribe</sharing>
        <dimensions><dimension>Destination</dimension></dimensions>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>An aircraft lands. It is sent at take-off.</semantics>
        <parameter>
          <name>Aircraft</name>
          <dataType>HLAunsignedInteger32BE</dataType>
          <semantics>The aircraft's number.</semantics>
        </parameter>
        <parameter>
          <name>Due</name>
          <dataType>HLAunsignedInteger32BE</dataType>
          <semantics>When the timetable has it land.</semantics>
        </parameter>
      </interactionClass>
    </interactionClass>
  </interactions>
  <dimensions>
    <dimension>
      <name>Destination</name>
      <dataType>HLAunsignedInteger32BE</dataType>
      <upperBound>65536</upperBound>
    </dimension>
  </dimensions>
</objectModel>
