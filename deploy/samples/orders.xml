<?xml version="1.0" encoding="UTF-8"?>
<orders>
  <order id="101" status="delivered"><year>2023</year><team>Accounts</team><item>Black printer toner</item><price>64</price></order>
  <order id="102" status="delivered"><year>2023</year><team>Workshop</team><item>Soldering station</item><price>149</price></order>
  <order id="103" status="returned"><year>2024</year><team>Reception</team><item>Label printer</item><price>89</price></order>
  <order id="104" status="delivered"><year>2024</year><team>Accounts</team><item>Paper shredder</item><price>210</price></order>
  <order id="105" status="delivered"><year>2024</year><team>Reception</team><item>Coffee beans, six kilos</item><price>96</price></order>
  <order id="106" status="open"><year>2025</year><team>Workshop</team><item>Standing desk</item><price>480</price></order>
  <order id="107" status="open"><year>2025</year><team>Accounts</team><item>Cyan toner for the colour printer</item><price>72</price></order>
  <order id="108" status="delivered"><year>2025</year><team>Workshop</team><item>Laptop batteries</item><price>135</price></order>
</orders>
