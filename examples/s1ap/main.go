// Command s1ap is an MME that takes its location messages from package s1ap. It asks
// the eNB for a UE's cell and relays LPPa, printing each PDU. The part to copy is s1.go.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/s1ap"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer) (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()

	// The simulated peers listen on loopback.
	gmlc, err := lcstest.NewGMLC(lcstest.GMLCConfig{})
	if err != nil {
		return err
	}
	defer gmlc.Close()
	esmlc, err := lcstest.NewESMLC(lcstest.ESMLCConfig{StepTimeout: 10 * time.Second})
	if err != nil {
		return err
	}
	defer esmlc.Close()
	esmlc.SetPlan(lcstest.Plan{Steps: []lcstest.Step{{Payload: sls.LPPa, APDU: []byte("measure")}}})

	host := newMME()
	module, err := lcs.New(lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm,
		ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{esmlc.URL()}}},
		GMLCs: []lcs.GMLC{{
			Host: lcstest.LabGMLC, URLs: []string{gmlc.URL()},
			ClientTypes: []location.ClientType{location.ClientEmergency, location.ClientValueAdded},
		}},
		RefreshCell: true,
		// The GMLC hears of a call within 2 s, however long its fix takes.
		Emergency: fsm.Emergency{ReportWithin: 2 * time.Second},
	}, host)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, module.Close(ctx)) }()
	host.post = module.Post // before the first UE attaches

	// A real MME need not wait. This makes every run print the same.
	if err := module.WaitConnected(ctx); err != nil {
		return err
	}
	if err := gmlc.WaitConnected(ctx); err != nil {
		return err
	}

	subscriber := lcstest.NewSubscriber(1).UE
	host.attach(subscriber, 77)
	located := make(chan error, 1)
	var answer *slg.ProvideLocationAnswer
	go func() {
		var err error
		answer, err = gmlc.Locate(ctx, location.Request{
			Target: location.Identity{IMSI: subscriber.Identity.IMSI},
			Client: location.Client{Type: location.ClientValueAdded, Name: location.Name{Text: "Taxi"}},
		})
		located <- err
	}()
	for {
		select {
		case d := <-host.toENB:
			if err := playENB(out, host, d.pdu, subscriber.TAI); err != nil {
				return err
			}
		case err := <-located:
			if err == nil {
				fmt.Fprintf(out, "GMLC: %v in cell %v, %v\n", answer.Answer.Result, answer.Answer.Cell, answer.Answer.Fix.Shape)
			}
			return err
		}
	}
}

// playENB has moved the UE to its other cell, unseen by the MME. The MME never reads
// LPPa, so any octets do.
func playENB(out io.Writer, host *mme, pdu []byte, tai location.TAI) error {
	message, err := s1ap.Decode(pdu)
	if err != nil {
		return err
	}
	var reply s1ap.Message
	switch down := message.(type) {
	case *s1ap.LocationReportingControl:
		reply = &s1ap.LocationReport{MMEUEID: down.MMEUEID, ENBUEID: down.ENBUEID, Cell: lcstest.LabCell(0x0019B02), TAI: tai}
	case *s1ap.DownlinkUELPPa:
		reply = &s1ap.UplinkUELPPa{MMEUEID: down.MMEUEID, ENBUEID: down.ENBUEID, RoutingID: down.RoutingID, PDU: []byte("measured")}
	default:
		return fmt.Errorf("the eNB got %T", message)
	}
	answer, err := s1ap.Append(nil, reply)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "MME: %T %x\neNB: %T %x\n", message, pdu, reply, answer)
	return host.fromENB(answer)
}
