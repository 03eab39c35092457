<?xml version="1.0" encoding="UTF-8"?>
<!-- The types of vectors.json: Sample has one parameter of each. -->
<objectModel name="Vectors">
  <interactions>
    <interactionClass name="HLAinteractionRoot">
      <interactionClass name="Sample" order="Receive">
        <parameter name="octet" dataType="HLAoctet"/>
        <parameter name="int8" dataType="Integer8"/>
        <parameter name="int16be" dataType="HLAinteger16BE"/>
        <parameter name="uint16be" dataType="HLAunsignedInteger16BE"/>
        <parameter name="int32be" dataType="HLAinteger32BE"/>
        <parameter name="uint32be" dataType="HLAunsignedInteger32BE"/>
        <parameter name="int64be" dataType="HLAinteger64BE"/>
        <parameter name="uint64be" dataType="HLAunsignedInteger64BE"/>
        <parameter name="float32be" dataType="HLAfloat32BE"/>
        <parameter name="float64be" dataType="HLAfloat64BE"/>
        <parameter name="int16le" dataType="HLAinteger16LE"/>
        <parameter name="uint16le" dataType="HLAunsignedInteger16LE"/>
        <parameter name="int32le" dataType="HLAinteger32LE"/>
        <parameter name="uint32le" dataType="HLAunsignedInteger32LE"/>
        <parameter name="int64le" dataType="HLAinteger64LE"/>
        <parameter name="uint64le" dataType="HLAunsignedInteger64LE"/>
        <parameter name="float32le" dataType="HLAfloat32LE"/>
        <parameter name="float64le" dataType="HLAfloat64LE"/>
        <parameter name="flag" dataType="HLAboolean"/>
        <parameter name="bit" dataType="RPRboolean"/>
        <parameter name="narrow" dataType="HLAASCIIstring"/>
        <parameter name="wide" dataType="HLAunicodeString"/>
        <parameter name="label" dataType="Label"/>
        <parameter name="opaque" dataType="HLAopaqueData"/>
        <parameter name="raw" dataType="NA"/>
        <parameter name="colour" dataType="Colour"/>
        <parameter name="rising" dataType="Rising"/>
        <parameter name="falling" dataType="Falling"/>
        <parameter name="reals" dataType="Reals"/>
        <parameter name="items" dataType="Items"/>
        <parameter name="rest" dataType="Rest"/>
        <parameter name="words" dataType="Words"/>
        <parameter name="triple" dataType="Triple"/>
        <parameter name="blocks" dataType="Blocks"/>
        <parameter name="nothings" dataType="Nothings"/>
        <parameter name="choice" dataType="Choice"/>
        <parameter name="extended" dataType="Extended"/>
        <parameter name="wrapped" dataType="Wrapped"/>
        <parameter name="padded" dataType="Padded"/>
        <parameter name="rpr" dataType="Rpr"/>
        <parameter name="counted" dataType="Counted"/>
        <parameter name="tree" dataType="Tree"/>
        <parameter name="nested" dataType="Nested"/>
      </interactionClass>
    </interactionClass>
  </interactions>
  <dataTypes>
    <basicDataRepresentations>
      <basicData name="Integer8" size="8" endian="Big" interpretation="Integer in the range [-2^7, 2^7 - 1]" encoding="8-bit two's complement signed integer"/>
    </basicDataRepresentations>
    <enumeratedDataTypes>
      <enumeratedData name="Tag" representation="HLAoctet">
        <enumerator name="Number" values="1"/>
        <enumerator name="Pair" values="2"/>
        <enumerator name="Nothing" values="3"/>
      </enumeratedData>
      <enumeratedData name="Colour" representation="HLAinteger16LE">
        <enumerator name="Red" values="-2"/>
        <enumerator name="Grey" values="7"/>
        <enumerator name="Gray" values="7"/>
        <enumerator name="Blue" values="9"/>
      </enumeratedData>
      <enumeratedData name="RPRboolean" representation="HLAoctet">
        <enumerator name="False" values="0"/>
        <enumerator name="True" values="1"/>
      </enumeratedData>
    </enumeratedDataTypes>
    <arrayDataTypes>
      <arrayData name="Reals" dataType="HLAfloat64BE" cardinality="Dynamic" encoding="HLAvariableArray"/>
      <arrayData name="Items" dataType="Item" cardinality="2" encoding="HLAfixedArray"/>
      <arrayData name="Rest" dataType="Item" cardinality="Dynamic" encoding="RPRlengthlessArray"/>
      <arrayData name="Words" dataType="HLAASCIIstring" cardinality="Dynamic" encoding="HLAvariableArray"/>
      <arrayData name="Triple" dataType="HLAinteger16BE" cardinality="3" encoding="HLAfixedArray"/>
      <arrayData name="Block" dataType="HLAfloat64BE" cardinality="64" encoding="HLAfixedArray"/>
      <arrayData name="Blocks" dataType="Block" cardinality="Dynamic" encoding="HLAvariableArray"/>
      <arrayData name="Empty" dataType="HLAinteger16BE" cardinality="0" encoding="HLAfixedArray"/>
      <arrayData name="Nothings" dataType="Empty" cardinality="Dynamic" encoding="HLAvariableArray"/>
      <arrayData name="Shorts" dataType="HLAinteger16BE" cardinality="Dynamic" encoding="RPRlengthlessArray"/>
      <arrayData name="Octets" dataType="HLAoctet" cardinality="Dynamic" encoding="RPRlengthlessArray"/>
      <arrayData name="Label" dataType="HLAASCIIchar" cardinality="Dynamic" encoding="RPRnullTerminatedArray"/>
      <arrayData name="To32" dataType="HLAoctet" cardinality="Dynamic" encoding="RPRpaddingTo32Array"/>
      <arrayData name="To64" dataType="HLAoctet" cardinality="Dynamic" encoding="RPRpaddingTo64Array"/>
      <arrayData name="Trees" dataType="Tree" cardinality="Dynamic" encoding="HLAvariableArray"/>
    </arrayDataTypes>
    <fixedRecordDataTypes>
      <fixedRecordData name="Rising" encoding="HLAfixedRecord">
        <field name="octet" dataType="HLAoctet"/>
        <field name="flag" dataType="HLAboolean"/>
        <field name="real" dataType="HLAfloat64BE"/>
      </fixedRecordData>
      <fixedRecordData name="Falling" encoding="HLAfixedRecord">
        <field name="real" dataType="HLAfloat64BE"/>
        <field name="flag" dataType="HLAboolean"/>
        <field name="octet" dataType="HLAoctet"/>
      </fixedRecordData>
      <fixedRecordData name="Item" encoding="HLAfixedRecord">
        <field name="count" dataType="HLAinteger32BE"/>
        <field name="octet" dataType="HLAoctet"/>
      </fixedRecordData>
      <fixedRecordData name="Pair" encoding="HLAfixedRecord">
        <field name="first" dataType="HLAoctet"/>
        <field name="second" dataType="HLAoctet"/>
      </fixedRecordData>
      <fixedRecordData name="Wrapped" encoding="HLAfixedRecord">
        <field name="first" dataType="HLAoctet"/>
        <field name="inner" dataType="Extended"/>
        <field name="last" dataType="HLAoctet"/>
      </fixedRecordData>
      <fixedRecordData name="Padded" encoding="HLAfixedRecord">
        <field name="count" dataType="HLAinteger32BE"/>
        <field name="octet" dataType="HLAoctet"/>
        <field name="padding" dataType="To64"/>
      </fixedRecordData>
      <fixedRecordData name="Rpr" encoding="HLAfixedRecord">
        <field name="label" dataType="Label"/>
        <field name="padding" dataType="To32"/>
        <field name="flag" dataType="RPRboolean"/>
        <field name="gap" dataType="To64"/>
        <field name="rest" dataType="Shorts"/>
      </fixedRecordData>
      <fixedRecordData name="Counted" encoding="HLAfixedRecord">
        <field name="side" dataType="HLAoctet"/>
        <field name="cells" dataType="Shorts" semantics="RPRlengthlessArrayLength=side*side+1"/>
        <field name="marks" dataType="Octets" semantics="RPRlengthlessArrayLength=side"/>
        <field name="last" dataType="HLAoctet"/>
      </fixedRecordData>
      <fixedRecordData name="Tree" encoding="HLAfixedRecord">
        <field name="leaf" dataType="HLAoctet"/>
        <field name="branches" dataType="Trees"/>
      </fixedRecordData>
    </fixedRecordDataTypes>
    <variantRecordDataTypes>
      <variantRecordData name="Choice" discriminant="tag" dataType="Tag" encoding="HLAvariantRecord">
        <alternative enumerator="Number" name="number" dataType="HLAinteger32BE"/>
        <alternative enumerator="Pair" name="pair" dataType="Pair"/>
      </variantRecordData>
      <variantRecordData name="Extended" discriminant="tag" dataType="Tag" encoding="RPRextendedVariantRecord">
        <alternative enumerator="Number" name="number" dataType="HLAinteger32BE"/>
        <alternative enumerator="Pair" name="pair" dataType="Octets"/>
      </variantRecordData>
      <variantRecordData name="Nested" discriminant="tag" dataType="Tag" encoding="HLAvariantRecord">
        <alternative enumerator="Number" name="inner" dataType="Nested"/>
        <alternative enumerator="HLAother" name="leaf" dataType="HLAoctet"/>
      </variantRecordData>
    </variantRecordDataTypes>
  </dataTypes>
</objectModel>
