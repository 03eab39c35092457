<?xml version="1.0"?>
<!DOCTYPE objectModel SYSTEM "hla.dtd">
<objectModel DTDversion="1516.2" name="Harbour">
  <objects>
    <objectClass name="HLAobjectRoot">
      <objectClass name="Vessel" semantics="A ship at the quai d’Été.&#10;Dues are in €.">
        <attribute name="Draught" dataType="HLAfloat64BE" dimensions="Berth" order="TimeStamp"/>
        <objectClass name="Ferry">
          <attribute name="Seats" dataType="HLAinteger32BE" dimensions="NA" order="Receive"/>
        </objectClass>
      </objectClass>
    </objectClass>
  </objects>
  <interactions>
    <interactionClass name="HLAinteractionRoot">
      <interactionClass name="Hail" dimensions="Berth" order="TimeStamp">
        <parameter name="Caller" dataType="HLAunicodeString"/>
        <interactionClass name="Mayday" order="Receive">
          <parameter name="Souls" dataType="HLAinteger32BE"/>
        </interactionClass>
      </interactionClass>
    </interactionClass>
  </interactions>
  <dimensions><dimension name="Berth" upperBound="12"/></dimensions>
  <time><timeStamp dataType="HLAinteger64Time"/></time>
  <switches autoProvide="Enabled" attributeScopeAdvisory="Disabled"/>
</objectModel>
