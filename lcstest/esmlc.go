package lcstest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/sls"
)

// ESMLCConfig describes an ESMLC. The zero value listens on a free loopback TCP port.
type ESMLCConfig struct {
	// URL is where to listen, such as "sctp://127.0.0.1:9082".
	URL string
	// Network replaces real sockets.
	Network *Network
	// ID is the E-SMLC's id in traces. The default is 1.
	ID uint8
	// Positions says where each cell is. The default is LabPositions.
	Positions map[location.Cell]location.Coordinates
	// DefaultPosition is that of any other cell. The default is 51.4779 N, 0.0015 W.
	DefaultPosition location.Optional[location.Coordinates]
	// StepTimeout is how long the UE or the eNB may take over one answer before the
	// E-SMLC carries on without it. The default is 1 s.
	StepTimeout time.Duration
	// Behaviour is as for SetBehaviour, and holds from the first request.
	Behaviour func(*sls.LocationRequest) Plan
	// Keep is how many messages are remembered. 0 is DefaultKeep; negative is none.
	Keep   int
	Tracer *Tracer
}

// ESMLC is a simulated location server. By default it asks the eNB for an E-CID
// measurement, and a UE that has LPP for its capabilities and measurements. It then
// answers with the position of the cell: an ellipse of about 45 by 30 m if either
// of them answered, with an altitude if one is asked for, and otherwise a circle of
// about 500 m.
type ESMLC struct {
	config   ESMLCConfig
	listener *transport.Listener
	life     context.Context
	end      context.CancelFunc
	workers  sync.WaitGroup
	received journal[sls.Message]
	linked   signal

	mu           sync.Mutex
	associations []*association
	behaviour    func(*sls.LocationRequest) Plan
	ignoreReset  bool
}

// NewESMLC starts to listen.
func NewESMLC(config ESMLCConfig) (*ESMLC, error) {
	url, err := transport.ParseURL(cmp.Or(config.URL, "tcp://127.0.0.1:0"), transport.LCSAP)
	if err != nil {
		return nil, fmt.Errorf("lcstest: E-SMLC: %w", err)
	}
	config.ID, config.StepTimeout = cmp.Or(config.ID, 1), cmp.Or(config.StepTimeout, time.Second)
	if config.Positions = maps.Clone(config.Positions); config.Positions == nil {
		config.Positions = LabPositions()
	}
	config.DefaultPosition.Value = config.DefaultPosition.Or(location.Coordinates{Latitude: 51.4779, Longitude: -0.0015})
	for _, position := range append(slices.Collect(maps.Values(config.Positions)), config.DefaultPosition.Value) {
		if _, err := location.NewShape(location.Geometry{Coordinates: position}); err != nil {
			return nil, fmt.Errorf("lcstest: E-SMLC position %v: %w", position, err)
		}
	}
	e := &ESMLC{config: config, behaviour: config.Behaviour}
	if e.listener, err = transport.Listen(url, config.Network.options(transport.LCSAP)); err != nil {
		return nil, fmt.Errorf("lcstest: E-SMLC: %w", err)
	}
	e.received.keep = config.Keep
	e.life, e.end = context.WithCancel(context.Background())
	e.workers.Go(e.accept)
	return e, nil
}

// URL returns where the E-SMLC listens, with the real port in place of 0.
func (e *ESMLC) URL() string { return e.listener.URL().String() }

// Close ends the listener and every association.
func (e *ESMLC) Close() error {
	e.end()
	_ = e.listener.Close()
	e.Drop()
	e.workers.Wait()
	return nil
}

// SetBehaviour chooses the Plan for each later request; nil restores the default. The
// function sees one association's requests in turn, and must not block.
func (e *ESMLC) SetBehaviour(behaviour func(*sls.LocationRequest) Plan) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.behaviour = behaviour
}

// SetPlan serves every later request by the same plan.
func (e *ESMLC) SetPlan(plan Plan) { e.SetBehaviour(func(*sls.LocationRequest) Plan { return plan }) }

// IgnoreReset says whether to leave a Reset unacknowledged.
func (e *ESMLC) IgnoreReset(ignore bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.ignoreReset = ignore
}

// Next waits for the oldest received message that it has not yet returned.
func (e *ESMLC) Next(ctx context.Context) (sls.Message, error) { return e.received.next(ctx, e.life) }

// Received returns the messages that are remembered, oldest first. One that did not
// decode is only traced.
func (e *ESMLC) Received() []sls.Message { return e.received.all() }

// Requests returns the Location Requests among Received.
func (e *ESMLC) Requests() (requests []*sls.LocationRequest) {
	for _, message := range e.Received() {
		if request, ok := message.(*sls.LocationRequest); ok {
			requests = append(requests, request)
		}
	}
	return requests
}

// Associations returns how many associations are up.
func (e *ESMLC) Associations() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return len(e.associations)
}

// WaitConnected waits until an association is up.
func (e *ESMLC) WaitConnected(ctx context.Context) error {
	return e.linked.await(ctx, e.life, func() bool { return e.Associations() > 0 })
}

// Drop closes every association. The E-SMLC goes on listening.
func (e *ESMLC) Drop() {
	e.mu.Lock()
	associations := e.associations
	e.associations = nil
	e.mu.Unlock()
	for _, a := range associations {
		_ = a.conn.Close()
	}
}

// Send sends a message on the newest association. A Reset also ends the work on that
// association's requests, and a Location Response the work on its own.
func (e *ESMLC) Send(message sls.Message) error {
	a, err := e.newest()
	if err != nil {
		return err
	}
	switch m := message.(type) {
	case *sls.Reset:
		a.endAll()
	case *sls.LocationResponse:
		a.finish(a.find(m.CorrelationID))
	}
	return a.send(message)
}

// SendRaw sends any octets as one PDU on the newest association.
func (e *ESMLC) SendRaw(pdu []byte) error {
	a, err := e.newest()
	if err != nil {
		return err
	}
	return a.sendRaw(pdu)
}

func (e *ESMLC) newest() (*association, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if len(e.associations) == 0 {
		return nil, errors.New("lcstest: the E-SMLC has no association")
	}
	return e.associations[len(e.associations)-1], nil
}

func (e *ESMLC) accept() {
	for {
		conn, err := e.listener.Accept()
		if err != nil {
			return
		}
		a := &association{server: e, conn: conn, jobs: map[sls.CorrelationID]*job{}}
		e.mu.Lock()
		e.associations = append(e.associations, a)
		e.mu.Unlock()
		if e.life.Err() != nil {
			_ = conn.Close()
		}
		e.linked.notify()
		e.workers.Go(func() {
			a.serve()
			e.mu.Lock()
			defer e.mu.Unlock()
			e.associations = slices.DeleteFunc(e.associations, func(other *association) bool { return other == a })
		})
	}
}
