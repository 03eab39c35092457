<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2025">
  <modelIdentification>
    <name>Bench</name>
    <type>FOM</type>
    <version>1</version>
    <description>Objects that carry a payload of any size.</description>
  </modelIdentification>
  <objects>
    <objectClass>
      <name>HLAobjectRoot</name>
      <objectClass>
        <name>Channel</name>
        <sharing>PublishSubscribe</sharing>
        <attribute>
          <name>Payload</name>
          <sharing>PublishSubscribe</sharing>
          <transportation>HLAreliable</transportation>
          <order>TimeStamp</order>
          <semantics>It has no datatype, so that exactly its bytes travel, as in the peers.</semantics>
        </attribute>
      </objectClass>
    </objectClass>
  </objects>
</objectModel>
