//go:build linux && !race

package main

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/s1ap"
	"github.com/mmelcs/mmelcs/sls"
)

const imsi = "001010000000001"

// process is a running C host.
type process struct {
	command *exec.Cmd
	in      io.Writer
	out     *bufio.Scanner
	log     bytes.Buffer
}

func start(t *testing.T, program, yaml string) *process {
	config := filepath.Join(t.TempDir(), "mme.yaml")
	check(t, os.WriteFile(config, []byte(yaml), 0o600))
	p := &process{command: bounded(t, program, config)}
	in, err := p.command.StdinPipe()
	check(t, err)
	out, err := p.command.StdoutPipe()
	check(t, err)
	p.in, p.out, p.command.Stderr = in, bufio.NewScanner(out), &p.log
	check(t, p.command.Start())
	t.Cleanup(func() {
		_ = p.command.Wait() // the test's context has ended it by now
		if t.Failed() {
			t.Logf("the host printed:\n%s", &p.log)
		}
	})
	return p
}

func (p *process) wait(t *testing.T) {
	check(t, p.command.Wait())
	if strings.Contains(p.log.String(), "Sanitizer") {
		t.Error("the sanitizer has a report")
	}
}

// hear waits for the host's next line.
func (p *process) hear(t *testing.T) string {
	t.Helper()
	if !p.out.Scan() {
		t.Fatal("the host has ended")
	}
	return p.out.Text()
}

// tell lets the host go on.
func (p *process) tell() { fmt.Fprintln(p.in) }

func newGMLC(t *testing.T, host string) *lcstest.GMLC {
	gmlc, err := lcstest.NewGMLC(lcstest.GMLCConfig{Host: host})
	check(t, err)
	t.Cleanup(func() { _ = gmlc.Close() })
	return gmlc
}

func newESMLC(t *testing.T) *lcstest.ESMLC {
	esmlc, err := lcstest.NewESMLC(lcstest.ESMLCConfig{})
	check(t, err)
	t.Cleanup(func() { _ = esmlc.Close() })
	return esmlc
}

func nextReport(t *testing.T, gmlc *lcstest.GMLC, event location.ReportEvent) location.Report {
	t.Helper()
	request, err := gmlc.NextReport(patience(t))
	check(t, err)
	if request.Report.Event != event || request.Report.UE.IMSI != imsi {
		t.Fatalf("the GMLC got %+v, want %v", request.Report, event)
	}
	return request.Report
}

// attachRadio puts a simulated UE and eNB behind the example's lines of text.
func attachRadio(t *testing.T, p *process) *lcstest.UE {
	radio := lcstest.NewHost(lcstest.HostConfig{})
	ue := radio.Add(lcstest.NewSubscriber(1))
	var ids atomic.Pointer[s1ap.DownlinkUELPPa]
	fmt.Fprintln(p.in, "attach 1")
	radio.PostTo(func(event mmeadapter.Event) {
		switch event := event.(type) {
		case mmeadapter.UplinkNAS:
			fmt.Fprintf(p.in, "nas 1 %x\n", event.Message)
		case mmeadapter.UplinkLPPa:
			asked := ids.Load()
			pdu, _ := s1ap.Append(nil, &s1ap.UplinkUELPPa{MMEUEID: asked.MMEUEID, ENBUEID: asked.ENBUEID, RoutingID: event.RoutingID, PDU: event.PDU})
			fmt.Fprintf(p.in, "s1ap %x\n", pdu)
		case mmeadapter.Connected:
			fmt.Fprintln(p.in, "connected 1")
		case mmeadapter.Released:
			fmt.Fprintln(p.in, "idle 1")
		}
	})
	done := make(chan struct{})
	t.Cleanup(func() {
		<-done
		_ = radio.Close()
	})
	go func() {
		defer close(done)
		for p.out.Scan() {
			words := strings.Fields(p.out.Text())
			pdu, _ := hex.DecodeString(words[len(words)-1])
			var err error
			switch words[0] {
			case "page":
				err = radio.Page(t.Context(), ue.Handle())
			case "nas":
				err = radio.SendNAS(t.Context(), ue.Handle(), pdu)
			case "s1ap":
				var message s1ap.Message
				if message, err = s1ap.Decode(pdu); err == nil {
					lppa := message.(*s1ap.DownlinkUELPPa)
					ids.Store(lppa)
					err = radio.SendLPPa(t.Context(), ue.Handle(), lppa.RoutingID, lppa.PDU)
				}
			}
			if err != nil {
				t.Errorf("%s: %v", p.out.Text(), err)
			}
		}
	}()
	return ue
}

// uplinks counts the payloads of one type that reached the E-SMLC.
func uplinks(esmlc *lcstest.ESMLC, payload sls.PayloadType) (count int) {
	for _, message := range esmlc.Received() {
		if relayed, ok := message.(*sls.ConnectionOriented); ok && relayed.Payload == payload {
			count++
		}
	}
	return count
}

func (l library) testExample(t *testing.T) {
	gmlc, esmlc := newGMLC(t, lcstest.LabGMLC), newESMLC(t)
	p := start(t, l.compile(t, "../examples/c/mme.c"), fmt.Sprintf(`
origin_host: mme.lab.example
origin_realm: lab.example
gmlcs: [{host: gmlc.lab.example, urls: [%q], client_types: [emergency, value-added]}]
esmlcs: [{id: 1, urls: [%q]}]
`, gmlc.URL(), esmlc.URL()))
	ue := attachRadio(t, p)
	check(t, gmlc.WaitConnected(patience(t)))
	check(t, esmlc.WaitConnected(patience(t)))
	// The module answers a Reset only once its own end of the link is up.
	check(t, esmlc.Send(&sls.Reset{Cause: sls.CauseOAMIntervention}))
	_, err := esmlc.Next(patience(t))
	check(t, err)

	fmt.Fprintln(p.in, "emergency 1")
	if report := nextReport(t, gmlc, location.EmergencyOrigination); report.Fix.Shape.IsZero() {
		t.Errorf("the origination has no estimate: %+v", report)
	}
	if lpp, lppa := uplinks(esmlc, sls.LPP), uplinks(esmlc, sls.LPPa); lpp == 0 || lpp != len(ue.Received().LPP) || lppa != 1 {
		t.Errorf("the E-SMLC got %d LPP and %d LPPa answers to %+v", lpp, lppa, ue.Received())
	}
	ue.Release(mmeadapter.ReleaseInactivity)
	fmt.Fprintln(p.in, "hangup 1")
	nextReport(t, gmlc, location.EmergencyRelease)

	for _, step := range []struct {
		consent lcstest.ConsentBehaviour
		want    location.Result
	}{{lcstest.ConsentGrant, location.Success}, {lcstest.ConsentDeny, location.Denied}} {
		ue.Update(func(s *lcstest.Subscriber) { s.Consent = step.consent })
		got, err := gmlc.Locate(patience(t), location.Request{
			Target:  location.Identity{IMSI: imsi},
			Client:  location.Client{Type: location.ClientValueAdded, Name: location.Name{Text: "Taxi"}},
			Privacy: location.Privacy{NonSession: location.PrivacyVerifyRefuseOnSilence},
		})
		check(t, err)
		if got.Answer.Result != step.want || got.Answer.Fix.Shape.IsZero() != (step.want == location.Denied) {
			t.Errorf("the GMLC got %+v, want %v", got.Answer, step.want)
		}
	}
	if got := ue.Received(); got.Pages != 1 || len(got.Notifications) != 2 {
		t.Errorf("the UE got %d pages and %d notifications, want 1 and 2", got.Pages, len(got.Notifications))
	}

	check(t, p.command.Process.Signal(syscall.SIGTERM))
	p.wait(t)
	for _, record := range []string{"emergency-call success", "terminating success", "terminating denied"} {
		if !strings.Contains(p.log.String(), "record: "+record) {
			t.Errorf("the host took no record %q", record)
		}
	}
}

func (l library) testOptional(t *testing.T) {
	first, second, esmlc := newGMLC(t, lcstest.LabGMLC), newGMLC(t, "second.lab.example"), newESMLC(t)
	esmlc.SetPlan(lcstest.Plan{SkipExchange: true})
	p := start(t, l.compile(t, "testdata/optional.c"), fmt.Sprintf(`
origin_host: mme.lab.example
origin_realm: lab.example
gmlcs: [{host: gmlc.lab.example, urls: [%q], client_types: [emergency, operator]}, {host: second.lab.example, urls: [%q]}]
esmlcs: [{id: 1, urls: [%q]}]
emergency: {target_reports_handover: true}
limits: {host_call: 1h}
refresh_cell: true
log_level: info
`, first.URL(), second.URL(), esmlc.URL()))
	p.hear(t)
	check(t, esmlc.WaitConnected(patience(t)))
	exchange := func(message sls.Message) sls.Message {
		check(t, esmlc.Send(message))
		answer, err := esmlc.Next(patience(t))
		check(t, err)
		return answer
	}

	sets := make([]location.CipheringSet, 2)
	for i, id := range []uint16{1, 65535} {
		sets[i] = location.CipheringSet{
			ID: id, Key: location.CipheringKey([]byte("sixteen-octets!!")), C0: location.CipheringKey([]byte("initial-counter!")),
			C0Bits: 128, ValidityMinutes: 60, TAIs: []byte{6, 0, 0, 0xf1, 0x10, 0, 1},
		}
	}
	if got := exchange(&sls.CipheringKeyData{Sets: sets}); !reflect.DeepEqual(got, &sls.CipheringKeyResult{Acknowledged: []uint16{1, 65535}}) {
		t.Errorf("the keys were answered with %+v", got)
	}
	server, enb, pdu := sls.NetworkElement{ESMLC: 1}, sls.NetworkElement{ENB: lcstest.LabENB()}, lcstest.LPPaInformationRequest()
	echo := &sls.Connectionless{Source: enb, Destination: server, APDU: pdu}
	if got := exchange(&sls.Connectionless{Source: server, Destination: enb, APDU: pdu}); !reflect.DeepEqual(got, echo) {
		t.Errorf("the eNB's echo is %+v, want %+v", got, echo)
	}
	p.tell()

	nextReport(t, second, location.EmergencyOrigination)
	p.tell()
	if report := nextReport(t, second, location.EmergencyHandover); report.Node.Name != "next.lab.example" {
		t.Errorf("the handover names %+v", report.Node)
	}
	p.hear(t)
	got, err := first.Locate(patience(t), location.Request{Target: location.Identity{IMSI: imsi}, Client: location.Client{Type: location.ClientOperator}})
	check(t, err)
	if got.Answer.Cell != lcstest.LabCell(0x19B02) {
		t.Errorf("the answer lacks the refreshed cell: %+v", got.Answer)
	}
	p.tell()
	p.wait(t)
	nextReport(t, first, location.EmergencyOrigination)
	nextReport(t, first, location.EmergencyRelease)
}
