<?xml version="1.0" encoding="UTF-8"?>
<!-- The least that go-diameter needs to play a GMLC in the tests. -->
<diameter>
  <application id="0" name="Base">
    <command code="257" short="CE" name="Capabilities-Exchange">
      <request><rule avp="Origin-Host" required="true" max="1"/></request>
      <answer><rule avp="Result-Code" required="true" max="1"/></answer>
    </command>
    <command code="280" short="DW" name="Device-Watchdog">
      <request><rule avp="Origin-Host" required="true" max="1"/></request>
      <answer><rule avp="Result-Code" required="true" max="1"/></answer>
    </command>
    <command code="282" short="DP" name="Disconnect-Peer">
      <request><rule avp="Origin-Host" required="true" max="1"/></request>
      <answer><rule avp="Result-Code" required="true" max="1"/></answer>
    </command>
    <avp name="Host-IP-Address" code="257"><data type="Address"/></avp>
    <avp name="Auth-Application-Id" code="258"><data type="Unsigned32"/></avp>
    <avp name="Acct-Application-Id" code="259"><data type="Unsigned32"/></avp>
    <avp name="Vendor-Specific-Application-Id" code="260"><data type="Grouped"/></avp>
    <avp name="Session-Id" code="263"><data type="UTF8String"/></avp>
    <avp name="Origin-Host" code="264"><data type="DiameterIdentity"/></avp>
    <avp name="Supported-Vendor-Id" code="265"><data type="Unsigned32"/></avp>
    <avp name="Vendor-Id" code="266"><data type="Unsigned32"/></avp>
    <avp name="Firmware-Revision" code="267"><data type="Unsigned32"/></avp>
    <avp name="Result-Code" code="268"><data type="Unsigned32"/></avp>
    <avp name="Product-Name" code="269"><data type="UTF8String"/></avp>
    <avp name="Disconnect-Cause" code="273"><data type="Enumerated"/></avp>
    <avp name="Origin-State-Id" code="278"><data type="Unsigned32"/></avp>
    <avp name="Failed-AVP" code="279"><data type="Grouped"/></avp>
    <avp name="Error-Message" code="281"><data type="UTF8String"/></avp>
    <avp name="Origin-Realm" code="296"><data type="DiameterIdentity"/></avp>
    <avp name="Inband-Security-Id" code="299"><data type="Unsigned32"/></avp>
  </application>
  <application id="16777255" type="auth" name="SLg">
    <vendor id="10415" name="3GPP"/>
    <command code="8388620" short="PL" name="Provide-Location">
      <request><rule avp="Origin-Host" required="true" max="1"/></request>
      <answer><rule avp="Result-Code" required="true" max="1"/></answer>
    </command>
  </application>
</diameter>
