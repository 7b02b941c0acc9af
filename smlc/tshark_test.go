package smlc_test

import (
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/sls"
)

// everyMessage returns what the server sends in any case, and what the simulators answer.
func everyMessage(t *testing.T) (all []downlink) {
	seen := map[string]bool{}
	add := func(protocol fsm.Protocol, pdu []byte) {
		if pdu != nil && !seen[string(pdu)] {
			seen[string(pdu)], all = true, append(all, downlink{protocol, pdu})
		}
	}
	for _, c := range sessionCases {
		synctest.Test(t, func(t *testing.T) {
			r := newRig()
			c.arrange(r)
			r.begin(t)
			r.result(t)
			for _, d := range r.sent {
				if add(d.protocol, d.pdu); d.protocol == fsm.LPP {
					add(d.protocol, r.truth.AnswerLPP(d.pdu))
				} else {
					add(d.protocol, r.truth.AnswerLPPa(d.pdu))
				}
			}
		})
	}
	return all
}

func TestTsharkReadsAllThatIsSent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "radio.pcap")
	capture, err := pcap.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	messages := everyMessage(t)
	for _, d := range messages {
		pdu, err := sls.Append(nil, &sls.ConnectionOriented{Payload: sls.PayloadType(d.protocol), APDU: d.pdu})
		if err != nil {
			t.Fatal(err)
		}
		capture.SLs(1, false, pdu)
	}
	if err := capture.Close(); err != nil {
		t.Fatal(err)
	}
	outside.TsharkClean(t, path)
	if rows := outside.TsharkFields(t, path, "lpp || lppa", "frame.number"); len(rows) != len(messages) {
		t.Errorf("tshark reads %d of %d messages", len(rows), len(messages))
	}
	tree := outside.Tshark(t, path, "-O", "lcsap,lpp,lppa")
	for _, want := range []string{
		"c1: requestCapabilities", "ackIndicator: 0", "locationEstimateRequired", "assistanceAvailability: False", "time: 19s",
		"ueRxTxReq: True", "244Ts <= T < 246Ts", "abortCause: networkAbort", "errorCause: lppMessageHeaderError",
		"cause: assistanceDataNotSupportedByServer", "measurementQuantitiesValue: angleOfArrival", "valueTimingAdvanceType2: 122",
	} {
		if !strings.Contains(tree, want) {
			t.Errorf("tshark does not show %q", want)
		}
	}
}
