package lcs

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/base/shrink"
	"github.com/mmelcs/mmelcs/internal/engine/hostcall"
	"github.com/mmelcs/mmelcs/internal/link/esmlc"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/sls"
)

// esmlcSide is the module's end of SLs.
type esmlcSide struct {
	*Module
	pool *esmlc.Pool
	// servers are by ID. Each is set once, and outlives its removal.
	servers [256]*server
	// correlation starts at random, so that an E-SMLC does not take a restarted
	// MME's requests for those that it still holds.
	correlation atomic.Uint32
	enbLanes    *hostcall.Lanes[location.ENB]
}

// server holds what is under way with one E-SMLC.
type server struct {
	name                string
	keyLane, uplinkLane *hostcall.Lane
	// open counts the transactions for Status, which a tap may call under mu.
	open atomic.Int64

	mu sync.Mutex
	// associations are by the slot of their link.
	associations []*association
}

// association holds what is under way on one link. Its server's lock guards all
// but the decoder, which belongs to the link's reader.
type association struct {
	decoder      sls.Decoder
	transactions shrink.Map[sls.CorrelationID, *transaction]
	// resetDone is closed by the next Reset Acknowledge.
	resetDone chan struct{}
}

// on needs the server's lock.
func (s *server) on(link *esmlc.Link) *association {
	for len(s.associations) <= link.Slot() {
		s.associations = append(s.associations, new(association))
	}
	return s.associations[link.Slot()]
}

func (s *server) decoder(link *esmlc.Link) *sls.Decoder {
	s.mu.Lock()
	defer s.mu.Unlock()
	return &s.on(link).decoder
}

func (s *esmlcSide) open() (err error) {
	config := esmlc.Config{
		Servers: s.config.servers(), Transport: s.config.transport(), Logger: s.config.Logger, OnMessage: s.receive,
		OnUp: func(*esmlc.Link) { s.engine.LinkChanged() }, OnDown: s.linkLost, IfIdle: s.ifIdle,
	}
	s.addServers(s.config.ESMLCs)
	if s.tap != nil {
		config.Tap = func(id uint8, sent bool, pdu []byte) { s.tap(ops.SLs, s.servers[id].name, sent, pdu) }
	}
	s.enbLanes = hostcall.NewLanes[location.ENB](&s.engine.Calls)
	s.correlation.Store(rand.Uint32())
	s.pool, err = esmlc.New(config)
	return err
}

func (c *Config) servers() (servers []esmlc.Server) {
	for _, e := range c.ESMLCs {
		servers = append(servers, esmlc.Server(e))
	}
	return servers
}

// addServers comes before the pool or Module.peers names the E-SMLCs.
func (s *esmlcSide) addServers(list []ESMLC) {
	for _, e := range list {
		if s.servers[e.ID] == nil {
			s.servers[e.ID] = &server{name: strconv.Itoa(int(e.ID)), keyLane: s.engine.Calls.NewLane(nil), uplinkLane: s.engine.Calls.NewLane(nil)}
		}
	}
}

func (s *esmlcSide) ifIdle(link *esmlc.Link, then func()) {
	server := s.servers[link.ID()]
	server.mu.Lock()
	defer server.mu.Unlock()
	if server.on(link).transactions.Len() == 0 {
		then()
	}
}

func (s *esmlcSide) links() []ops.Link {
	var links []ops.Link
	for _, status := range s.pool.Status() {
		link := ops.Link{Interface: ops.SLs, Peer: s.servers[status.ID].name, Up: status.Up, Since: status.Since}
		link.Positionings, link.Avoided = int(s.servers[status.ID].open.Load()), status.Up && !status.Healthy
		if status.LastError != nil {
			link.LastError = status.LastError.Error()
		}
		links = append(links, link)
	}
	return links
}

// linkLost ends the transactions of a lost association (TS 29.171 5.3).
func (s *esmlcSide) linkLost(link *esmlc.Link) { s.servers[link.ID()].release(func() {}, link) }

// release ends every transaction on some associations. No new one opens while
// meanwhile runs.
func (s *server) release(meanwhile func(), links ...*esmlc.Link) {
	var released []*transaction
	s.mu.Lock()
	meanwhile()
	for _, link := range links {
		released = slices.AppendSeq(released, s.on(link).transactions.Values())
		s.on(link).transactions = shrink.Map[sls.CorrelationID, *transaction]{}
	}
	s.mu.Unlock()
	for _, t := range released {
		t.count(ops.OutcomeLost)
		t.ue.Deliver(fsm.Positioned{ID: t.id, Outcome: fsm.ServerLost})
	}
}

// find returns the open transaction that a message from the E-SMLC belongs to. A
// response takes it out, so that a repeat finds nothing.
func (s *server) find(link *esmlc.Link, id sls.CorrelationID, take bool) *transaction {
	s.mu.Lock()
	defer s.mu.Unlock()
	t := s.on(link).transactions.Get(id)
	if t != nil {
		t.heard = true
	}
	if t != nil && take {
		s.on(link).transactions.Delete(id)
	}
	return t
}

// withdraw takes a transaction out, and reports whether it was still open. With
// unlessHeard, it leaves one about which the E-SMLC has said something.
func (s *server) withdraw(t *transaction, unlessHeard bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	open := &s.on(t.link).transactions
	if open.Get(t.correlation) != t || unlessHeard && t.heard {
		return false
	}
	open.Delete(t.correlation)
	return true
}

// receive runs in the association's reader, and so only passes work on.
func (s *esmlcSide) receive(link *esmlc.Link, pdu []byte) {
	from := s.servers[link.ID()]
	message, err := from.decoder(link).Decode(pdu)
	switch message := message.(type) {
	case *sls.LocationResponse:
		s.complete(link, message)
	case *sls.ConnectionOriented:
		if t := from.find(link, message.CorrelationID, false); t != nil {
			t.ue.Relay(fsm.Downlink{Payload: fsm.Payload{Positioning: t.id, Protocol: fsm.Protocol(message.Payload), PDU: message.APDU}})
		} else {
			s.engine.Count("stray-payload", from.name)
		}
	case *sls.Connectionless:
		s.relayToENB(link, message)
	case *sls.CipheringKeyData:
		s.storeKeys(link, message)
	case *sls.Reset:
		s.receiveReset(link)
	case *sls.ResetAck:
		from.resetAcknowledged(link)
	case nil:
		s.receiveMalformed(link, err)
	default:
		s.engine.Count("unexpected-lcsap", from.name)
	}
}

func (s *esmlcSide) complete(link *esmlc.Link, response *sls.LocationResponse) {
	from := s.servers[link.ID()]
	t := from.find(link, response.CorrelationID, true)
	if t == nil {
		s.engine.Count("late-response", from.name)
		return
	}
	result, outcome := fsm.Positioned{ID: t.id, Outcome: fsm.ServerFailed, Fix: response.Fix}, ops.OutcomeFailed
	if !response.Failed && response.Cause == sls.CauseNone {
		result.Outcome, outcome = fsm.ServerAnswered, ops.OutcomeAnswered
	}
	if response.Aborted {
		outcome = ops.OutcomeAborted
	}
	if !response.Aborted && response.Fix.Shape.IsZero() && turnsAway(response.Cause) {
		outcome = ops.OutcomeUnavailable
		link.TurnedAway()
		if t.blame.Store(lossesPerESMLC); t.fallback || t.canMoveOn(lossesPerESMLC) {
			result.Outcome = fsm.ServerLost
		}
	} else {
		link.Answered()
		if t.fallback && response.Fix.Shape.IsZero() {
			t.failed.Store(true)
			result.Outcome = fsm.ServerLost
		}
	}
	t.count(outcome)
	t.ue.Deliver(result)
}

// receiveMalformed does what it can for a PDU that is partly readable, since
// LCS-AP has no Error Indication (TS 29.171 7.6).
func (s *esmlcSide) receiveMalformed(link *esmlc.Link, err error) {
	name := s.servers[link.ID()].name
	s.engine.Fault("malformed-lcsap", name).Str("esmlc", name).Err(err).Msg("an LCS-AP message is malformed")
	bad, ok := errors.AsType[*sls.DecodeError](err)
	switch {
	case !ok || !bad.Procedure.Set:
	case bad.Procedure.Value == sls.ProcedureReset && !bad.Outcome:
		s.receiveReset(link)
	case bad.Outcome && bad.CorrelationID.Set && (bad.Procedure.Value == sls.ProcedureLocation || bad.Procedure.Value == sls.ProcedureAbort):
		s.complete(link, &sls.LocationResponse{CorrelationID: bad.CorrelationID.Value, Failed: true})
	}
}

// send queues a message, and counts a failure.
func (s *esmlcSide) send(link *esmlc.Link, message sls.Message, urgent bool) error {
	pdu, err := sls.Append(make([]byte, 0, 96), message) // room for the usual request
	switch {
	case err != nil:
		s.engine.Noisy.Warn().Err(err).Msg("an LCS-AP message cannot be encoded")
	case urgent:
		err = link.SendUrgent(pdu)
	default:
		err = link.Send(pdu)
	}
	if err != nil {
		s.engine.Count("lcsap-unsent", s.servers[link.ID()].name)
	}
	return err
}
