<?xml version="1.0" encoding="UTF-8"?>
<objectModel xmlns="http://standards.ieee.org/IEEE1516-2025">
  <modelIdentification>
    <name>P-Hold</name>
    <type>FOM</type>
    <version>1</version>
    <description>Processes pass a fixed number of messages among themselves.</description>
  </modelIdentification>
  <objects>
    <objectClass>
      <name>HLAobjectRoot</name>
      <objectClass>
        <name>Process</name>
        <sharing>PublishSubscribe</sharing>
        <directedInteraction>
          <name>HLAinteractionRoot.Token</name>
          <sharing>PublishSubscribe</sharing>
        </directedInteraction>
        <semantics>A federate's address.</semantics>
      </objectClass>
    </objectClass>
  </objects>
  <interactions>
    <interactionClass>
      <name>HLAinteractionRoot</name>
      <interactionClass>
        <name>Token</name>
        <sharing>PublishSubscribe</sharing>
        <transportation>HLAreliable</transportation>
        <order>TimeStamp</order>
        <semantics>One of the messages in flight.</semantics>
      </interactionClass>
      <interactionClass>
        <name>Mark</name>
        <sharing>Subscribe</sharing>
        <transportation>HLAreliable</transportation>
        <order>Receive</order>
        <semantics>Changes the state of every process for a while. A study sends it.</semantics>
      </interactionClass>
    </interactionClass>
  </interactions>
</objectModel>
