<objectModel xmlns="http://standards.ieee.org/IEEE1516-2025">
  <dataTypes>
    <basicDataRepresentations>
      <basicData name="Word" size="16" endian="Little" encoding="An unsigned integer"/>
      <basicData name="Tiny" size="8" endian="Big" encoding="A signed integer"/>
    </basicDataRepresentations>
    <simpleDataTypes>
      <simpleData name="Metres" representation="HLAfloat32BE" units="m" semantics="A length"/>
    </simpleDataTypes>
    <referenceDataTypes>
      <referenceDataType name="Owner" representation="HLAASCIIstring" referenceClass="Vessel" referencedAttribute="Name"/>
    </referenceDataTypes>
    <enumeratedDataTypes>
      <enumeratedData name="Tag" representation="HLAoctet">
        <enumerator name="Nothing" values="0"/>
        <enumerator name="Number" values="1"/>
        <enumerator name="Pair" values="2"/>
        <enumerator name="Twin" values="3"/>
        <enumerator name="Couple" values="4"/>
        <enumerator name="Spare" values="5, 6"/>
      </enumeratedData>
    </enumeratedDataTypes>
    <arrayDataTypes>
      <arrayData name="Floats" dataType="HLAfloat64BE" cardinality="[0..9]" encoding="HLAvariableArray"/>
      <arrayData name="TwoItems" dataType="Item" cardinality="2" encoding="HLAfixedArray"/>
      <arrayData name="Items" dataType="Item" cardinality="Dynamic" encoding="RPRlengthlessArray"/>
      <arrayData name="Words" dataType="Word" cardinality="Dynamic" encoding="RPRlengthlessArray"/>
      <arrayData name="Name" dataType="HLAASCIIchar" cardinality="Dynamic" encoding="RPRnullTerminatedArray"/>
      <arrayData name="To32" dataType="HLAoctet" cardinality="Dynamic" encoding="RPRpaddingTo32Array"/>
      <arrayData name="To64" dataType="HLAoctet" cardinality="Dynamic" encoding="RPRpaddingTo64Array"/>
      <arrayData name="Tree" dataType="Tree" cardinality="Dynamic" encoding="HLAvariableArray"/>
      <arrayData name="Tokens" dataType="HLAtoken" cardinality="Dynamic" encoding="HLAvariableArray"/>
    </arrayDataTypes>
    <fixedRecordDataTypes>
      <fixedRecordData name="Rising">
        <field name="A" dataType="HLAoctet"/>
        <field name="B" dataType="HLAboolean"/>
        <field name="C" dataType="HLAfloat64BE"/>
      </fixedRecordData>
      <fixedRecordData name="Falling">
        <field name="C" dataType="HLAfloat64BE"/>
        <field name="B" dataType="HLAboolean"/>
        <field name="A" dataType="HLAoctet"/>
      </fixedRecordData>
      <fixedRecordData name="Item">
        <field name="Count" dataType="HLAinteger32BE"/>
        <field name="Code" dataType="HLAoctet"/>
      </fixedRecordData>
      <fixedRecordData name="Octets">
        <field name="A" dataType="HLAoctet"/>
        <field name="B" dataType="HLAoctet"/>
      </fixedRecordData>
      <fixedRecordData name="Padded">
        <field name="First" dataType="Name"/>
        <field name="Gap" dataType="To32"/>
        <field name="Second" dataType="Name"/>
        <field name="End" dataType="To64"/>
      </fixedRecordData>
      <fixedRecordData name="Counted">
        <field name="N" dataType="HLAoctet"/>
        <field name="Words" dataType="Words" notes="Other Length"/>
        <field name="Last" dataType="Tiny"/>
      </fixedRecordData>
    </fixedRecordDataTypes>
    <variantRecordDataTypes>
      <variantRecordData name="Choice" discriminant="Tag" dataType="Tag" encoding="HLAvariantRecord">
        <alternative enumerator="Number" name="Number" dataType="HLAinteger32BE"/>
        <alternative enumerator="[Pair .. Couple]" name="Pair" dataType="Octets"/>
        <alternative enumerator="Nothing" name="NA" dataType="NA"/>
        <alternative enumerator="HLAother" name="Other" dataType="Tiny"/>
      </variantRecordData>
      <variantRecordData name="Extended" discriminant="Tag" dataType="Tag" encoding="RPRextendedVariantRecord">
        <alternative enumerator="Pair, Twin" name="Words" dataType="Words"/>
      </variantRecordData>
    </variantRecordDataTypes>
  </dataTypes>
  <notes>
    <note><label>Length</label><semantics>RPRlengthlessArrayLength=N*N+1</semantics></note>
  </notes>
</objectModel>
