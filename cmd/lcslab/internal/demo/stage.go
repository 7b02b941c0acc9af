package demo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/smlc"
)

const (
	// patience bounds a scenario that goes wrong, and its closing.
	patience = 15 * time.Second
	// shortWait stands in for a timer that a scenario lets run out.
	shortWait = 300 * time.Millisecond
)

// stage is the lab in which one scenario plays. Its first failure is kept and
// ends every later wait, so a scenario reads as a plain list of steps.
type stage struct {
	ctx    context.Context
	cancel context.CancelFunc
	err    error

	ladder    *ladder
	tracer    *lcstest.Tracer
	configure func(*lcs.Config)
	esmlc     *lcstest.ESMLC
	gmlc      *lcstest.GMLC
	// mme is the one that serves the UE now.
	mme      *mme
	mmes     []*mme
	requests sync.WaitGroup
	// core takes the place of the E-SMLC, the GMLC and the MMEs in a 5G scenario.
	core *core
	// msc does the same in a circuit-switched one, or joins them for SRVCC.
	msc     *circuitCore
	capture *pcap.Writer

	// reports counts those that the scenario expected, and position is the last that was given out.
	reports  int
	position location.Shape
}

type mme struct {
	name   string
	host   *lcstest.Host
	module *lcs.Module
}

func newStage(ctx context.Context, drawing *ladder, capture *pcap.Writer, configure func(*lcs.Config)) *stage {
	s := &stage{ladder: drawing, configure: configure, capture: capture}
	s.ctx, s.cancel = context.WithTimeout(ctx, patience)
	s.tracer = lcstest.NewTracer(func(trace lcstest.Trace) {
		drawing.draw(trace)
		lab.RecordTrace(capture, trace)
	})
	var esmlcErr, gmlcErr error
	s.esmlc, esmlcErr = lcstest.NewESMLC(lcstest.ESMLCConfig{Tracer: s.tracer, StepTimeout: patience})
	s.gmlc, gmlcErr = lcstest.NewGMLC(lcstest.GMLCConfig{Tracer: s.tracer})
	if s.succeeded("starting the simulators", errors.Join(esmlcErr, gmlcErr)) {
		s.startMME(lcstest.LabMME, lab.Subscribers())
	}
	return s
}

// startMME starts a host and its module, waits for their links, and makes it the serving MME.
func (s *stage) startMME(name string, subscribers []lcstest.Subscriber) {
	config := lab.Config()
	config.OriginHost = name
	config.GMLCs[0].URLs = []string{s.gmlc.URL()}
	config.ESMLCs = []lcs.ESMLC{{ID: 1, URLs: []string{s.esmlc.URL()}}}
	if s.configure != nil {
		s.configure(&config)
	}
	associations := s.esmlc.Associations() + len(config.ESMLCs)
	cells, _ := config.Cells.(*smlc.Server)
	host := lcstest.NewHost(lcstest.HostConfig{Subscribers: subscribers, Cells: cells, Tracer: s.tracer})
	module, err := lcs.New(config, host)
	if !s.succeeded("starting the module", err) {
		_ = host.Close()
		return
	}
	host.PostTo(module.Post)
	s.mme = &mme{name, host, module}
	s.mmes = append(s.mmes, s.mme)
	s.await("the links to come up", func() bool {
		down := slices.ContainsFunc(module.Status().Links, func(link ops.Link) bool { return !link.Up })
		return !down && slices.Contains(s.gmlc.Peers(), name) && s.esmlc.Associations() == associations
	})
}

// close stops everything, and checks that the GMLC got no report beyond those expected.
func (s *stage) close() {
	s.cancel()
	s.requests.Wait()
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if s.core != nil {
		s.core.close(ctx, s)
	}
	if s.msc != nil {
		s.msc.close(ctx, s)
	}
	for _, m := range s.mmes {
		s.succeeded("closing "+m.name, errors.Join(m.module.Close(ctx), m.host.Close()))
	}
	if s.esmlc != nil {
		s.succeeded("closing the E-SMLC", s.esmlc.Close())
	}
	if s.gmlc != nil {
		s.succeeded("closing the GMLC", s.gmlc.Close())
		expect(s, "the number of reports", len(s.gmlc.Reports()), s.reports)
	}
}

// ue returns lab subscriber n, as the first MME knows it.
func (s *stage) ue(n int) *lcstest.UE { return s.mmes[0].host.UE(lcstest.NewSubscriber(n).Handle) }

func (s *stage) say(text string) {
	if s.err == nil {
		s.ladder.narrate(text)
	}
}

func (s *stage) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf(format, args...)
		s.cancel()
	}
}

func (s *stage) succeeded(step string, err error) bool {
	if err != nil {
		s.fail("%s: %w", step, err)
	}
	return err == nil
}

func (s *stage) await(what string, ready func() bool) {
	if !lab.Await(s.ctx, ready) {
		s.fail("gave up waiting for %s", what)
	}
}

func expect[T comparable](s *stage, what string, got, want T) {
	if got != want {
		s.fail("%s is %v, want %v", what, got, want)
	}
}
