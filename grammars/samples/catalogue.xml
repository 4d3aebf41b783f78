<?xml version="1.0" encoding="UTF-8"?>
<?xml-stylesheet href="catalogue.css"?>
<!DOCTYPE catalogue [
  <!ELEMENT catalogue (tool+)>
  <!ELEMENT tool (name, note?)>
  <!ELEMENT name (#PCDATA)>
  <!ELEMENT note (#PCDATA | name)*>
  <!ATTLIST tool id ID #REQUIRED stock (yes | no) "yes">
  <!ENTITY maker "Anvil &amp; Tongs">
]>
<catalogue>
  <!-- Prices are elsewhere. -->
  <tool id="t1"><name>Mallet</name></tool>
  <tool id='t2' stock="no">
    <name>Rasp, 8&#x2033;</name>
    <note>By &maker;. <![CDATA[Teeth < 1 mm]]></note>
  </tool>
</catalogue>
