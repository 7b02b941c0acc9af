package main

import (
	"context"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// scriptedMME answers each request with what answer returns, and gives its URL.
func scriptedMME(t *testing.T, answer func(*diameter.Node, *slg.ProvideLocationRequest) location.Answer) string {
	t.Helper()
	var node *diameter.Node
	node, err := diameter.New(diameter.Config{
		Host: lcstest.LabMME, Realm: lcstest.LabRealm, AcceptAnyPeer: true,
		Listen: []string{"tcp://127.0.0.1:0"}, Transport: transport.Options{Protocol: transport.Diameter},
		Handler: func(incoming *diameter.Request) {
			message, err := slg.Decode(incoming.Message)
			if err != nil {
				t.Error(err)
				return
			}
			go func() {
				request := message.(*slg.ProvideLocationRequest)
				raw, _ := slg.Append(nil, &slg.ProvideLocationAnswer{Header: request.Reply(lcstest.LabMME, lcstest.LabRealm), Answer: answer(node, request)})
				_ = incoming.Answer(raw, true) // A lost answer fails the command.
			}()
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	node.Start()
	t.Cleanup(func() { _ = node.Close(context.Background()) })
	return node.ListenURLs()[0]
}

func TestLocateSendsEveryFlagAndDisarmsPeerText(t *testing.T) {
	requests := make(chan *slg.ProvideLocationRequest, 1)
	url := scriptedMME(t, func(_ *diameter.Node, request *slg.ProvideLocationRequest) location.Answer {
		requests <- request
		return location.Answer{Result: location.Denied, Reason: "no\x1b[2J\nway"}
	})
	stdout, stderr, status := lcslab(t, "", strings.Fields(`locate --imsi 001010000000001 --origin-host a.example --origin-realm b.example
		--destination-host mme.lab.example --destination-realm LAB.example --client-type Operator --client-name Taxi --type current-or-last-known
		--privacy notify --accuracy 50 --vertical-accuracy 10 --response-time low-delay --velocity --priority high `+url)...)
	if want := "lcslab: locate: refused by mme.lab.example: 4224 positioning denied (no\\x1b[2J; way)\n"; status != 1 || stdout != "" || stderr != want {
		t.Fatalf("exit %d with %q and %q, want %q", status, stdout, stderr, want)
	}
	got, want := <-requests, location.Request{
		Target: location.Identity{IMSI: "001010000000001"}, Type: location.CurrentOrLastKnown, HighPriority: true, Velocity: true,
		Client:  location.Client{Type: location.ClientOperator, Name: location.Name{Text: "Taxi", Format: location.FormatLogicalName}},
		Privacy: location.Privacy{NonSession: location.PrivacyNotify},
		QoS: location.QoS{ // TS 23.032 6.2 and 6.4: 45.6 m and 9.8 m.
			Horizontal: location.Some[location.HorizontalAccuracy](18), Vertical: location.Some[location.VerticalAccuracy](8),
			VerticalRequested: true, ResponseTime: location.LowDelay,
		},
	}
	if !reflect.DeepEqual(got.Request, want) || got.OriginHost != "a.example" || got.OriginRealm != "b.example" || got.DestinationRealm != "LAB.example" {
		t.Errorf("the request is %+v, want %+v", got, want)
	}
}

func TestLocateLeavesReportsWithTheMME(t *testing.T) {
	url := scriptedMME(t, func(node *diameter.Node, _ *slg.ProvideLocationRequest) location.Answer {
		ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
		defer cancel()
		raw, _ := slg.Append(nil, &slg.LocationReportRequest{
			Header: slg.Header{
				EndToEnd: node.NextEndToEnd(), SessionID: node.NewSessionID(), OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm,
				DestinationHost: lcstest.LabGMLC, DestinationRealm: lcstest.LabRealm,
			},
			Report: location.Report{Event: location.EmergencyOrigination, UE: lcstest.NewSubscriber(1).Identity},
		})
		raw, err := node.Exchange(ctx, lcstest.LabGMLC, raw, false)
		message, _ := slg.Decode(raw)
		if reply, ok := message.(*slg.LocationReportAnswer); !ok || !reply.Code.IsTransient() {
			t.Errorf("the report is answered with %+v (%v), want a transient failure", message, err)
		}
		return location.Answer{Result: location.Success, Fix: location.Fix{CivicAddress: "<a>\u009b2J</a>"}}
	})
	stdout, stderr, status := lcslab(t, "", "locate", "--imsi=001010000000001", url)
	if status != 0 || !strings.Contains(stdout, "position  none\n") || !strings.Contains(stdout, `address   <a>\u009b2J</a>`) {
		t.Errorf("exit %d with %q and %q", status, stdout, stderr)
	}
}
