package interop_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/sls"
)

// The wanted values in this file are written out from the specifications, and none comes from package slg.

const (
	circle       = "10b026e5cdc2e10c"    // TS 23.032 7.3.2: south, west, uncertainty code 12
	servingCell  = "ECGI=00f11000019b01" // TS 29.274 8.21.5
	civicAddress = "<civicAddress><A3>Ñuñoa</A3></civicAddress>"

	valueAdded = `'LCS-Client-Type' => 1`
	verified   = `'LCS-Privacy-Check-Non-Session' => [#{'LCS-Privacy-Check' => 3}]`
	reference  = `'LCS-Reference-Number' => [<<7>>], 'GMLC-Address' => [{192, 0, 2, 7}]`
	periodic   = `'SLg-Location-Type' => 3, 'Deferred-Location-Type' => [16],
		'Periodic-LDR-Information' => [#{'Reporting-Amount' => 2, 'Reporting-Interval' => 60}]`
)

func octets(text string) []byte {
	decoded, err := hex.DecodeString(text)
	if err != nil {
		panic(err)
	}
	return decoded
}

func fields(each ...string) []string { return each }

func fullFix() location.Fix {
	return location.Fix{
		Shape: must(location.ParseShape(octets(circle))), Velocity: must(location.ParseVelocity(octets("005a0032"))),
		Accuracy: location.Fulfilled, PositioningData: []byte{0x40, 0x13},
		Cell: lcstest.LabCell(0x0019B02), CellPortion: location.Some[uint16](300), CivicAddress: civicAddress, Pressure: 101_325,
	}
}

func fullPosition() []string {
	return fields("Location-Estimate="+circle, "Accuracy-Fulfilment-Indicator=0", "Age-Of-Location-Estimate=0",
		"Velocity-Estimate=005a0032", "EUTRAN-Positioning-Data=4013", servingCell,
		"ESMLC-Cell-Info/ECGI=00f11000019b02", "ESMLC-Cell-Info/Cell-Portion-ID=300",
		"Civic-Address="+civicAddress, "Barometric-Pressure=101325")
}

func fromMME(more ...string) []string {
	return append(more, "Origin-Host=mme.lab.example", "Origin-Realm=lab.example")
}

func answer(more ...string) []string {
	return fromMME(append(more, "flags=P", "Auth-Session-State=1")...)
}

func report(event int, more ...string) []string {
	return answer(append(more, fmt.Sprint("Location-Event=", event), "Destination-Host=gmlc.lab.example", "Destination-Realm=lab.example")...)
}

func imsi(n int) string { return fmt.Sprint("User-Name=00101000000000", n) }

// subscriberOne has the MSISDN 12025550101 in TBCD.
func subscriberOne(more ...string) []string { return append(more, imsi(1), "MSISDN=2120550501f1") }

type erlangLab struct {
	*mme
	gmlc *erlangGMLC
}

func erlangConfig() lcs.Config {
	return lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm, Limits: ops.Limits{DeferredPerUE: 1},
		GMLCs: []lcs.GMLC{{Host: lcstest.LabGMLC, ClientTypes: []location.ClientType{location.ClientEmergency, location.ClientValueAdded}}},
	}
}

func (l erlangLab) ready(t *testing.T) erlangLab {
	l.esmlc.SetPlan(lcstest.Plan{Fix: fullFix()})
	l.gmlc.want(t, "up")
	l.awaitLinks(t)
	return l
}

func dialErlang(t *testing.T, dir string, config lcs.Config) erlangLab {
	gmlc := startErlang(t, dir, "listen")
	config.GMLCs[0].URLs = []string{"tcp://127.0.0.1:" + gmlc.next(t, "listening")[0]}
	return erlangLab{startMME(t, config, lcstest.LabSubscribers()...), gmlc}.ready(t)
}

func awaitErlang(t *testing.T, dir string, config lcs.Config) erlangLab {
	config.Listen = []string{"tcp://127.0.0.1:0"}
	m := startMME(t, config, lcstest.LabSubscribers()...)
	port := strings.TrimPrefix(m.module.ListenURLs()[0], "tcp://127.0.0.1:")
	return erlangLab{m, startErlang(t, dir, "connect", port)}.ready(t)
}

func TestErlangGMLC(t *testing.T) {
	dir := compileGMLC(t)
	for name, connect := range map[string]func(*testing.T, string, lcs.Config) erlangLab{"we dial": dialErlang, "Erlang dials": awaitErlang} {
		t.Run(name, func(t *testing.T) {
			l := connect(t, dir, erlangConfig())
			t.Run("requests", l.requests)
			t.Run("refusals", l.refusals)
			t.Run("emergency calls", l.emergencyCalls)
			t.Run("MO-LR", l.transfer)
			t.Run("periodic", l.periodic)
			t.Run("delayed", l.delayed)
			l.wantDelivered(t, 17)
			if err := l.module.Close(bounded(t)); err != nil {
				t.Error(err)
			}
			l.gmlc.want(t, "down")
		})
	}
	t.Run("damage is noticed", func(t *testing.T) { testDamage(t, dir) })
}

func (l erlangLab) requests(t *testing.T) {
	l.gmlc.send(t, 1, `'LCS-Priority' => [0], 'Velocity-Requested' => [1], 'Supported-GAD-Shapes' => [127],
		'LCS-QoS' => [#{'LCS-QoS-Class' => [1], 'Horizontal-Accuracy' => [19], 'Response-Time' => [0]}],
		'Proxy-Info' => [#{'Proxy-Host' => "proxy.lab.example", 'Proxy-State' => <<1, 2, 3>>}]`)
	l.gmlc.want(t, "answer", answer("Result-Code=2001", "Proxy-Info/Proxy-Host=proxy.lab.example", "Proxy-Info/Proxy-State=010203"), fullPosition())
	asked := l.esmlc.Requests()[0]
	if asked.Client != location.ClientEmergency || asked.QoS.Horizontal.Value != 19 || asked.QoS.ResponseTime != location.LowDelay {
		t.Errorf("the E-SMLC was asked %+v", asked)
	}

	l.gmlc.send(t, 1, valueAdded, verified, `'User-Name' => [], 'MSISDN' => [<<16#2120550501f1:48>>], 'Velocity-Requested' => [1],
		'LCS-Requestor-Name' => [#{'LCS-Requestor-Id-String' => ["Dispatch"], 'LCS-Format-Indicator' => [0]}],
		'LCS-Codeword' => ["tulip"], 'LCS-Service-Type-ID' => [9]`)
	l.gmlc.want(t, "answer", answer("Result-Code=2001"), fullPosition())
	shown := l.host.UE(1).Received().Notifications
	if len(shown) != 1 || shown[0].Action != location.PrivacyVerifyRefuseOnSilence || shown[0].Client.Name.Text != "Fleet Tracker" ||
		shown[0].Client.Requestor.Text != "Dispatch" || shown[0].Client.Codeword != "tulip" || shown[0].Client.ServiceType.Value != 9 {
		t.Errorf("the user was shown %+v", shown)
	}
}

func (l erlangLab) refusals(t *testing.T) {
	l.host.UE(3).Update(func(s *lcstest.Subscriber) { s.Paging = lcstest.PagingFail })
	l.host.UE(5).Update(func(s *lcstest.Subscriber) { s.State = mmeadapter.StateSuspended })
	l.esmlc.SetPlan(lcstest.Plan{Cause: sls.CauseUnspecified})
	defer l.esmlc.SetPlan(lcstest.Plan{Fix: fullFix()})
	experimental := func(code string) []string {
		return answer("Experimental-Result/Vendor-Id=10415", "Experimental-Result/Experimental-Result-Code="+code)
	}
	for _, c := range []struct {
		ue         int
		avps, want []string
	}{
		{99, nil, experimental("5001")},
		{1, fields(`'LCS-Client-Type' => 3`), experimental("5490")},
		{3, nil, experimental("4221")},
		{5, nil, experimental("4222")},
		{7, nil, experimental("4223")},
		{4, fields(valueAdded, verified), experimental("4224")},
		{1, fields(valueAdded), experimental("4225")},
		{6, fields(valueAdded, reference, periodic), answer("Result-Code=5012")},
		{1, fields(`'LCS-Reference-Number' => [<<1, 2, 3, 4, 5>>]`), answer("Result-Code=5004", "Failed-AVP/LCS-Reference-Number=0102030405")},
		{1, fields(`'Destination-Host' => "mme2.lab.example"`), fromMME("flags=PE", "Result-Code=3002")},
	} {
		l.gmlc.send(t, c.ue, c.avps...)
		l.gmlc.want(t, "answer", c.want, fields("Error-Message=*"))
	}
}

func (l erlangLab) emergencyCalls(t *testing.T) {
	const amf, imei = "3fa85f64-5717-4562-b3fc-2c963f66afa6", "IMEI=35209900000001"
	for _, c := range []struct {
		target location.Node
		want   []string
	}{
		{location.Node{Kind: location.NodeMME, Name: "mme2.lab.example", Realm: "lab.example"},
			report(3, "Serving-Node/MME-Name=mme2.lab.example", "Serving-Node/MME-Realm=lab.example")},
		{location.Node{Kind: location.NodeSGSN, Name: "sgsn.lab.example", Realm: "lab.example", Number: "12025550190"},
			report(3, "Serving-Node/SGSN-Name=sgsn.lab.example", "Serving-Node/SGSN-Realm=lab.example", "Serving-Node/SGSN-Number=2120550591f0")},
		{location.Node{Kind: location.NodeMSC, Number: "12025550191"}, report(3, "Serving-Node/MSC-Number=2120550591f1")},
		{location.Node{Kind: location.Node1xRTT, ReferenceCell: octets("0102030405060708")}, report(3, "1xRTT-RCID=0102030405060708")},
		{location.Node{Kind: location.NodeAMF, Name: amf}, report(7, "AMF-Instance-Id="+amf)},
		{want: report(1)},
	} {
		ue := l.host.UE(1)
		ue.StartEmergency()
		l.gmlc.want(t, "report", report(0), fields("301=00000000"), subscriberOne(imei), fullPosition())
		if c.target.IsZero() {
			ue.HangUp()
		} else {
			ue.HandOverEmergency(c.target)
		}
		l.gmlc.want(t, "report", c.want, fields("301=00000000"), subscriberOne(imei, servingCell))
	}
}

func (l erlangLab) transfer(t *testing.T) {
	request := must(l.host.UE(1).SendMOLR(location.MORequest{
		Client: "12025550199", Pseudonym: true, ServiceType: location.Some[uint32](9), Velocity: true,
		QoS: location.QoS{Class: location.BestEffort},
	}))
	l.gmlc.want(t, "report", subscriberOne(), fullPosition(), report(2, "Pseudonym-Indicator=1", "LCS-QoS-Class=1", "LCS-Service-Type-ID=9",
		"LCS-EPS-Client-Name/LCS-Name-String=12025550199", "LCS-EPS-Client-Name/LCS-Format-Indicator=2"))
	must(request.Wait(bounded(t)))
}

func tied() []string { return fields("LCS-Reference-Number=07", "GMLC-Address=192.0.2.7") }

func (l erlangLab) periodic(t *testing.T) {
	const events = "Deferred-MT-LR-Data/Deferred-Location-Type="
	position := slices.DeleteFunc(fullPosition(), func(field string) bool { return strings.HasPrefix(field, "Velocity") })
	l.gmlc.send(t, 1, valueAdded, verified, reference, periodic)
	l.gmlc.want(t, "answer", answer("Result-Code=2001", "PLA-Flags=1"))
	l.gmlc.want(t, "report", report(4, events+"64"), subscriberOne(), tied(), position)
	for _, ending := range [][]string{nil, {"Deferred-MT-LR-Data/SLg-Termination-Cause=0"}} {
		must(must(l.host.UE(1).SendEventReport()).Wait(bounded(t)))
		l.gmlc.want(t, "report", report(4, events+"16"), subscriberOne(), tied(), position, ending)
	}
}

func (l erlangLab) delayed(t *testing.T) {
	const sleeper, delayable = 8, `'PLR-Flags' => [4], 'Velocity-Requested' => [1]`
	l.gmlc.send(t, sleeper, valueAdded, reference, delayable)
	l.gmlc.want(t, "answer", answer("Result-Code=2001", "PLA-Flags=8"))
	// The lab has room for one deferred request for each UE.
	l.gmlc.send(t, sleeper, valueAdded, reference, delayable, `'LCS-Reference-Number' => [<<8>>]`)
	l.gmlc.want(t, "answer", fromMME("flags=PE", "Result-Code=3004", "Error-Message=*"))
	l.host.UE(sleeper).Wake()
	l.gmlc.want(t, "report", report(6, imsi(sleeper), "Delayed-Location-Reporting-Data/SLg-Termination-Cause=0"), tied(), fullPosition())
}

// damage replaces some octets with others.
type damage struct{ old, new string }

type damagingConn struct {
	net.Conn
	damage *atomic.Pointer[damage]
}

func (c damagingConn) Write(p []byte) (int, error) {
	if d := c.damage.Load(); d != nil {
		p = bytes.ReplaceAll(p, octets(d.old), octets(d.new))
	}
	return c.Conn.Write(p)
}

// testDamage shows that the checks above can fail, by spoiling an answer on its way to Erlang.
func testDamage(t *testing.T, dir string) {
	var current atomic.Pointer[damage]
	config := erlangConfig()
	config.Dialer = func(ctx context.Context, url string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", strings.TrimPrefix(url, "tcp://"))
		if err != nil {
			return nil, err
		}
		return damagingConn{conn, &current}, nil
	}
	l := dialErlang(t, dir, config)
	for d, want := range map[damage]string{
		{"000009d5c0", "00000fffc0"}:                         "+error=5001 in 4095", // ECGI becomes an unknown AVP
		{"0000011540", "00000fff00"}:                         "+error=5005 in 277",  // no Auth-Session-State
		{"000009d3c0", "000009d5c0"}:                         "+error=5009 in 2517", // the velocity becomes a second ECGI
		{"09d1c0000010000028af00", "09d1c0000010000028af01"}: "+error=5004 in 2513", // no such fulfilment
		{"000009fd80", "000009fdc0"}:                         "+error=M bit of Barometric-Pressure",
		{circle, "103026e5cdc2e10c"}:                         "-Location-Estimate=" + circle, // north for south
	} {
		current.Store(&d)
		l.gmlc.send(t, 1, `'Velocity-Requested' => [1]`)
		if found := differences(l.gmlc.next(t, "answer"), append(answer("Result-Code=2001"), fullPosition()...)); !slices.Contains(found, want) {
			t.Errorf("with %s for %s the check found %q, want %q", d.new, d.old, found, want)
		}
	}
}
