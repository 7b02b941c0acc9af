package lcstest_test

import (
	"context"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/nasloc"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

// slsLink is the MME's end of an association.
type slsLink struct {
	t    *testing.T
	conn *transport.Conn
}

func startESMLC(t *testing.T, config lcstest.ESMLCConfig) (*lcstest.ESMLC, slsLink) {
	esmlc, err := lcstest.NewESMLC(config)
	must(t, err)
	url, err := transport.ParseURL(esmlc.URL(), transport.LCSAP)
	must(t, err)
	options := transport.Options{Protocol: transport.LCSAP}
	if config.Network != nil {
		options.Dial = config.Network.Dial
	}
	conn, err := transport.Dial(t.Context(), url, options)
	must(t, err)
	t.Cleanup(func() { conn.Close(); esmlc.Close() })
	must(t, esmlc.WaitConnected(t.Context()))
	return esmlc, slsLink{t, conn}
}

func (l slsLink) send(message sls.Message) {
	pdu, err := sls.Append(nil, message)
	must(l.t, err)
	must(l.t, l.conn.Send(pdu))
}

// relay passes downlinks to subscriber 1 until the response comes.
func (l slsLink) relay(host *lcstest.Host) *sls.LocationResponse {
	for {
		pdu, err := l.conn.Receive()
		must(l.t, err)
		message, err := sls.Decode(pdu)
		must(l.t, err)
		switch m, relayed := message.(*sls.ConnectionOriented); {
		case !relayed:
			return message.(*sls.LocationResponse)
		case m.Payload == sls.LPP:
			sendNAS(l.t, host, &nasloc.LPP{RoutingID: []byte{0, 0, 0, 1}, Payload: m.APDU})
		default:
			must(l.t, host.SendLPPa(l.t.Context(), 1, 1, m.APDU))
		}
	}
}

func TestPositioningIsCleanInTshark(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace.pcap")
	capture, err := pcap.Create(path)
	must(t, err)
	tracer := lcstest.NewTracer(func(trace lcstest.Trace) {
		switch trace.Interface {
		case lcstest.NAS:
			capture.NAS(trace.FromMME, trace.MMEUEID, trace.ENBUEID, trace.UE.Cell, trace.UE.TAI, trace.Bytes)
		case lcstest.S1AP:
			capture.S1AP(trace.FromMME, trace.Bytes)
		case lcstest.SLs:
			capture.SLs(trace.ESMLC, trace.FromMME, trace.Bytes)
		}
	})
	host := lcstest.NewHost(lcstest.HostConfig{Subscribers: lcstest.LabSubscribers(), Tracer: tracer})
	defer host.Close()
	_, link := startESMLC(t, lcstest.ESMLCConfig{Tracer: tracer})
	host.PostTo(func(event mmeadapter.Event) {
		switch e := event.(type) {
		case mmeadapter.UplinkLPPa:
			link.send(&sls.ConnectionOriented{Payload: sls.LPPa, APDU: e.PDU})
		case mmeadapter.UplinkNAS:
			message, err := nasloc.Decode(e.Message)
			must(t, err)
			link.send(&sls.ConnectionOriented{Payload: sls.LPP, APDU: message.(*nasloc.LPP).Payload})
		}
	})
	cell := lcstest.LabCell(0x0019B01)
	link.send(&sls.LocationRequest{Cell: cell, Velocity: true})
	fix := link.relay(host).Fix
	equal(t, fix.Shape.Kind(), location.Ellipse)
	equal(t, int(fix.Shape.Geometry().Latitude*1000), 48858)
	equal(t, fix.Velocity.Motion().Speed, 5)
	link.send(&sls.LocationRequest{Cell: cell, Type: sls.Assistance, APDUs: []sls.APDU{lcstest.LPPAssistanceRequest()}})
	equal(t, link.relay(host), &sls.LocationResponse{})
	must(t, host.SendNonUELPPa(t.Context(), lcstest.LabENB(), 1, lcstest.LPPaInformationRequest()))
	must(t, host.RefreshCell(t.Context(), 1))
	must(t, capture.Close())

	outside.TsharkClean(t, path)
	shows := func(filter string, want [][]string, fields ...string) {
		t.Helper()
		equal(t, outside.TsharkFields(t, path, filter, fields...), want)
	}
	shows("s1ap && lpp", [][]string{{"", "", ""}, {"", "", ""}, {"", "", ""}, {"101", "55", "22"}, {"101", "", ""}},
		"lpp.physCellId", "lpp.rsrp_Result", "lpp.rsrq_Result")
	shows("s1ap && lppa.successfulOutcome_element", [][]string{{"48", ""}, {"", "101"}}, "lppa.valueTimingAdvanceType2", "lppa.pCI")
}

func TestESMLCTimesOutStepsAndAnswersAborts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		host, _ := labHost(t)
		esmlc, link := startESMLC(t, lcstest.ESMLCConfig{URL: "sctp://esmlc:9082", Network: lcstest.NewNetwork()})
		start := time.Now()
		link.send(&sls.LocationRequest{Cell: lcstest.LabCell(5)})
		equal(t, link.relay(host).Fix.Shape.Kind(), location.Circle)
		equal(t, time.Since(start), 3*time.Second)

		esmlc.SetPlan(lcstest.Plan{SkipExchange: true, Silent: true, OnAbort: lcstest.AbortWithEstimate})
		link.send(&sls.LocationRequest{Cell: lcstest.LabCell(5)})
		link.send(&sls.LocationAbort{Cause: sls.CauseUnspecified})
		response := link.relay(host)
		equal(t, response.Aborted && !response.Fix.Shape.IsZero(), true)
		equal(t, len(esmlc.Requests()), 2)
	})
}

func TestGMLCLocatesAndSeesEachRetransmission(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		network := lcstest.NewNetwork()
		mme, err := diameter.New(diameter.Config{
			Host: lcstest.LabMME, Realm: lcstest.LabRealm, Listen: []string{"tcp://mme:3868"}, AcceptAnyPeer: true,
			Transport: transport.Options{Listen: network.Listen},
			Handler: func(r *diameter.Request) {
				message, _ := slg.Decode(r.Message)
				header := message.(*slg.ProvideLocationRequest).Reply(lcstest.LabMME, lcstest.LabRealm)
				raw, _ := slg.Append(nil, &slg.ProvideLocationAnswer{Header: header, Code: slg.DetachedUser})
				_ = r.Answer(raw, false)
			},
		})
		must(t, err)
		defer mme.Close(context.Background())
		mme.Start()
		labels := make(chan string, 1000)
		gmlc, err := lcstest.NewGMLC(lcstest.GMLCConfig{
			Dial: []string{"tcp://mme:3868"}, Network: network,
			Tracer: lcstest.NewTracer(func(trace lcstest.Trace) { labels <- trace.Label[:3] }),
		})
		must(t, err)
		defer gmlc.Close()
		must(t, gmlc.WaitConnected(t.Context()))
		id := lcstest.NewSubscriber(1).Identity
		answer, err := gmlc.Locate(t.Context(), location.Request{Target: id, Client: location.Client{Type: location.ClientEmergency}})
		must(t, err)
		equal(t, answer.Answer.Result, location.Detached)
		equal(t, <-labels+<-labels+<-labels+<-labels, "CERCEAPLRPLA")

		report := &slg.LocationReportRequest{Report: location.Report{Event: location.EmergencyRelease, UE: id}, Header: slg.Header{
			SessionID: "mme;1", OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm,
			DestinationHost: lcstest.LabGMLC, DestinationRealm: lcstest.LabRealm, Retransmitted: true,
		}}
		for _, code := range []slg.ResultCode{slg.UnableToComply, slg.Success} {
			gmlc.SetReply(lcstest.ReportReply{Code: code})
			raw, err := slg.Append(nil, report)
			must(t, err)
			raw, err = mme.Exchange(t.Context(), lcstest.LabGMLC, raw, false)
			must(t, err)
			message, err := slg.Decode(raw)
			must(t, err)
			equal(t, message.(*slg.LocationReportAnswer).Code, code)
			got, err := gmlc.NextReport(t.Context())
			must(t, err)
			equal(t, got.Report.Event, location.EmergencyRelease)
		}
		time.Sleep(time.Hour)
		equal(t, gmlc.Peers(), []string{lcstest.LabMME})
	})
}
