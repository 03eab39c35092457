<?xml version="1.0" encoding="UTF-8"?>
<!-- Names that are keywords or code, and datatypes that C finds hard to declare. -->
<objectModel name="Awkward">
  <objects>
    <objectClass name="HLAobjectRoot">
      <objectClass name="I" semantics="*/ #error ??/&#10;#error \"/>
      <objectClass name="FILE">
        <attribute name="class" dataType="HLAoctet"/>
        <attribute name="errno" dataType="HLAtoken"/>
        <attribute name="int32_t" dataType="HLAinteger32BE"/>
        <attribute name="3D" dataType="HLAinteger32BE"/>
        <attribute name="PrivilegeToDelete" dataType="Wide"/>
      </objectClass>
    </objectClass>
  </objects>
  <interactions>
    <interactionClass name="HLAinteractionRoot">
      <interactionClass name="a&quot;??/\größe">
        <parameter name="x;exit(1)" dataType="Forest"/>
      </interactionClass>
    </interactionClass>
  </interactions>
  <dataTypes>
    <enumeratedDataTypes>
      <enumeratedData name="Wide" representation="HLAunsignedInteger64BE">
        <enumerator name="max" values="18446744073709551615"/>
        <enumerator name="kind" values="0"/>
      </enumeratedData>
    </enumeratedDataTypes>
    <arrayDataTypes>
      <arrayData name="Point" dataType="HLAfloat32BE" cardinality="2" encoding="HLAfixedArray"/>
      <arrayData name="Path" dataType="Point" cardinality="Dynamic" encoding="HLAvariableArray"/>
      <arrayData name="Paths" dataType="Path" cardinality="Dynamic" encoding="HLAvariableArray"/>
      <arrayData name="Twins" dataType="Forest" cardinality="2" encoding="HLAfixedArray"/>
      <arrayData name="Rows" dataType="Twins" cardinality="Dynamic" encoding="HLAvariableArray"/>
      <arrayData name="Names" dataType="HLAunicodeString" cardinality="2" encoding="HLAfixedArray"/>
      <arrayData name="Couples" dataType="Names" cardinality="Dynamic" encoding="HLAvariableArray"/>
    </arrayDataTypes>
    <fixedRecordDataTypes>
      <fixedRecordData name="Forest" encoding="HLAfixedRecord">
        <field name="Age" dataType="HLAoctet"/>
        <field name="Void" dataType="Void"/>
        <field name="Rows" dataType="Rows"/>
        <field name="Paths" dataType="Paths"/>
        <field name="Couples" dataType="Couples"/>
        <field name="Fork" dataType="Fork"/>
      </fixedRecordData>
      <fixedRecordData name="Void" encoding="HLAfixedRecord"/>
    </fixedRecordDataTypes>
    <variantRecordDataTypes>
      <variantRecordData name="Fork" discriminant="Tag" dataType="Wide" encoding="HLAvariantRecord">
        <alternative enumerator="max" name="Twins" dataType="Twins"/>
        <alternative enumerator="kind" name="Leaf" dataType="HLAoctet"/>
      </variantRecordData>
    </variantRecordDataTypes>
  </dataTypes>
</objectModel>
