package toy

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
	"github.com/mmelcs/mmelcs/sls"
)

// Lab is a simulated GMLC and E-SMLC on loopback, and the place where an example prints.
type Lab struct {
	GMLC  *lcstest.GMLC
	ESMLC *lcstest.ESMLC
	Out   io.Writer
}

// Run gives an example a lab, for 20 seconds at most.
func Run(out io.Writer, example func(context.Context, Lab) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()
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
	return example(ctx, Lab{GMLC: gmlc, ESMLC: esmlc, Out: out})
}

// Config names the lab's peers, and lets the GMLC ask for a commercial client too.
func (l Lab) Config() lcs.Config {
	return lcs.Config{
		OriginHost: lcstest.LabMME, OriginRealm: lcstest.LabRealm,
		ESMLCs: []lcs.ESMLC{{ID: 1, URLs: []string{l.ESMLC.URL()}}},
		GMLCs: []lcs.GMLC{{
			Host: lcstest.LabGMLC, URLs: []string{l.GMLC.URL()},
			ClientTypes: []location.ClientType{location.ClientEmergency, location.ClientValueAdded},
		}},
		Emergency: lcs.Emergency{ReportWithin: 2 * time.Second},
	}
}

// Prepare has the E-SMLC make one exchange of this kind for each fix, and waits for the links. A
// real MME need not wait; this makes every run print the same.
func (l Lab) Prepare(ctx context.Context, module *lcs.Module, exchange sls.PayloadType) error {
	// The MME never reads LPP or LPPa, so any octets do.
	l.ESMLC.SetPlan(lcstest.Plan{Steps: []lcstest.Step{{Payload: exchange, APDU: []byte("measure")}}})
	if err := module.WaitConnected(ctx); err != nil {
		return err
	}
	return l.GMLC.WaitConnected(ctx)
}

// Locate has the GMLC ask for a UE, and prints the answer. Until then, radio gets each downlink.
func (l Lab) Locate(ctx context.Context, m *MME, imsi location.IMSI, radio func(Downlink) error) error {
	located := make(chan error, 1)
	var answer *slg.ProvideLocationAnswer
	go func() {
		var err error
		answer, err = l.GMLC.Locate(ctx, location.Request{
			Target: location.Identity{IMSI: imsi},
			Client: location.Client{Type: location.ClientValueAdded, Name: location.Name{Text: "Taxi"}},
		})
		located <- err
	}()
	for {
		select {
		case d := <-m.ToENB:
			if err := radio(d); err != nil {
				return err
			}
		case err := <-located:
			if err == nil {
				fmt.Fprintf(l.Out, "GMLC: %v in cell %v, %v\n", answer.Answer.Result, answer.Answer.Cell, answer.Answer.Fix.Shape)
			}
			return err
		}
	}
}
