package lcs

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/internal/front"
	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/ops"
	"github.com/mmelcs/mmelcs/slg"
)

// gmlcSide is the module's end of SLg.
type gmlcSide struct {
	*Module
	node    *diameter.Node // nil with no Diameter identity
	health  *front.Health
	removal *time.Timer // guarded by Engine.Reloading
}

func (s *gmlcSide) open() (err error) {
	c := &s.config
	if c.OriginHost == "" || c.OriginRealm == "" {
		return nil
	}
	s.health = front.NewHealth(s.peers.Load().routes())
	config := diameter.Config{
		Host: c.OriginHost, Realm: c.OriginRealm, Listen: c.Listen, Transport: c.transport(), Logger: c.Logger,
		Watchdog: c.Links.Watchdog, CapabilitiesTimeout: c.Links.Capabilities, MaxConnections: c.Links.Connections,
		Handler:    s.serve,
		SameOrigin: func(peer, origin string) bool { return s.behind(peer, origin) != nil },
		OnPeer:     s.peerChanged,
		Awaited:    s.reportsWaitFor,
		OnRefusal: func(reason diameter.Refusal) {
			s.engine.Count("diameter-"+strings.ReplaceAll(string(reason), "_", "-"), "")
		},
	}
	config.Peers, _ = s.peers.Load().forDiameter(c)
	if s.tap != nil {
		config.Tap = func(peer string, sent bool, message []byte) { s.tap(ops.SLg, peer, sent, message) }
	}
	s.node, err = diameter.New(config)
	return err
}

// direct reports whether the GMLC may have a link of its own.
func (g *GMLC) direct() bool { return len(g.URLs) > 0 || len(g.Via) == 0 }

// reachedBy reports whether a peer is the GMLC or one of its relays.
func (g *GMLC) reachedBy(peer string) bool {
	return strings.EqualFold(g.Host, peer) || slices.ContainsFunc(g.Via, func(relay string) bool { return strings.EqualFold(relay, peer) })
}

// behind returns the configured GMLC called origin, if peer may speak for it.
func (s *gmlcSide) behind(peer, origin string) *GMLC {
	if gmlc := findGMLC(s.peers.Load().gmlcs, origin); gmlc != nil && gmlc.reachedBy(peer) {
		return gmlc
	}
	return nil
}

func (s *gmlcSide) peerChanged(peer string, up bool) {
	s.engine.LinkChanged()
	p := s.peers.Load()
	for i, gmlc := range p.all() {
		// The calls of a removed GMLC may have gone over to any other.
		if up && (gmlc.reachedBy(peer) || i >= len(p.gmlcs)) {
			s.engine.Reports.Wake(gmlc.Host)
		}
	}
}

// reportsWaitFor reports whether a GMLC that peer leads to has reports to acknowledge.
func (s *gmlcSide) reportsWaitFor(peer string) bool {
	return slices.ContainsFunc(s.engine.Engine.Status().Outbox, func(backlog ops.Backlog) bool { return s.behind(peer, backlog.GMLC) != nil })
}

func (s *gmlcSide) links() []ops.Link {
	if s.node == nil {
		return nil
	}
	var links []ops.Link
	_, removed := s.peers.Load().forDiameter(&s.config)
	for _, peer := range s.node.Status() {
		if peer.Up || !hasPeer(removed, peer.Host) {
			links = append(links, ops.Link{Interface: ops.SLg, Peer: peer.Host, Up: peer.Up, Since: peer.Since, LastError: peer.LastError})
		}
	}
	return links
}

// serve runs in the link's reader, and so only passes work on.
func (s *gmlcSide) serve(request *diameter.Request) {
	message, err := slg.Decode(request.Message)
	request.Message = nil // the request may wait a long time
	switch message := message.(type) {
	case *slg.ProvideLocationRequest:
		s.provideLocation(request, message)
	case *slg.LocationReportRequest:
		s.engine.Count("malformed-slg", request.Peer)
		answer := &slg.LocationReportAnswer{Header: s.replyTo(&message.Header), Code: slg.CommandUnsupported, Reason: "an MME takes no reports"}
		_ = s.answer(request, new(GMLC), answer, false)
	default:
		s.refuseMalformed(request, err)
	}
}

func (s *gmlcSide) provideLocation(request *diameter.Request, plr *slg.ProvideLocationRequest) {
	answerer := &responder{
		side: s, request: request, sessionID: plr.SessionID, proxyInfo: plr.ProxyInfo, notProxiable: plr.NotProxiable,
		urgent: plr.Request.Client.Type == location.ClientEmergency,
	}
	// The requesting network is checked before all else (TS 23.271 9.1.15, step 3).
	gmlc := s.behind(request.Peer, plr.OriginHost)
	if gmlc == nil || !strings.EqualFold(s.config.realmOr(gmlc.Realm), plr.OriginRealm) {
		s.engine.Fault("unauthorized-origin", request.Peer).Str("peer", request.Peer).Str("step", string(location.StepAdmission)).
			Msg("a request names an origin that the peer may not speak for")
		answerer.gmlc, answerer.urgent = new(GMLC), false
		refusal := location.Answer{
			Result: location.UnauthorizedNetwork, Reason: "the origin is not a GMLC of this MME",
			Step: location.StepAdmission, Peer: location.PeerOf(request.Peer),
		}
		s.engine.TellRefusal(request.Peer, &plr.Request, &refusal)
		_ = answerer.Respond(refusal)
		return
	}
	if plr.DestinationHost == "" && !strings.EqualFold(request.Peer, gmlc.Host) {
		s.refuseUnaddressed(request, plr)
		return
	}
	s.countDepartures(request.Peer, plr)
	gmlc.giveStandIn(plr)
	answerer.gmlc = gmlc
	s.engine.Request(gmlc.Host, &plr.Request, answerer)
}

// refuseUnaddressed answers a request that a relay could have given to any MME of the
// realm, where "user unknown" would mislead the GMLC.
func (s *gmlcSide) refuseUnaddressed(request *diameter.Request, plr *slg.ProvideLocationRequest) {
	const reason = "Destination-Host: missing, and the request came through a relay"
	s.engine.Fault("malformed-slg", request.Peer).Str("peer", request.Peer).Str("error", reason).Msg("an SLg request is malformed")
	_ = s.answer(request, new(GMLC), &slg.ProvideLocationAnswer{
		Header: s.replyTo(&plr.Header), Code: slg.MissingAVP, Answer: location.Answer{Reason: reason},
		FailedAVP: avp.AppendZeroed(nil, avp.DestinationHost, 0, avp.FlagMandatory, 0),
	}, false)
}

func (s *gmlcSide) countDepartures(peer string, plr *slg.ProvideLocationRequest) {
	if plr.Request.Client.Type == location.ClientLawfulIntercept {
		return // it leaves no trace
	}
	for _, departure := range plr.Departures {
		s.engine.Count("departure-"+string(departure), peer)
	}
	if lacksHomeGMLC(&plr.Request) {
		s.engine.Count("departure-no-gmlc-address", peer)
	}
}

func (s *gmlcSide) refuseMalformed(request *diameter.Request, err error) {
	s.engine.Fault("malformed-slg", request.Peer).Str("peer", request.Peer).Err(err).Msg("an SLg request is malformed")
	if bad, ok := errors.AsType[*slg.RequestError](err); ok {
		if answer, err := bad.AppendAnswer(nil, s.config.OriginHost, s.config.OriginRealm); err == nil {
			_ = request.Answer(answer, false) // the node counts a failure
		}
	}
}

func (s *gmlcSide) replyTo(header *slg.Header) slg.Header {
	return header.Reply(s.config.OriginHost, s.config.OriginRealm)
}

func (s *gmlcSide) answer(request *diameter.Request, to *GMLC, message slg.Message, urgent bool) error {
	encoded, err := to.encode(nil, message)
	if err != nil {
		return errors.Join(errUnencodable, err)
	}
	return request.Answer(encoded, urgent)
}

var errUnencodable = errors.New("the message cannot be encoded")

// responder answers one Provide-Location-Request.
type responder struct {
	side    *gmlcSide
	gmlc    *GMLC
	request *diameter.Request
	// These are what the answer repeats. The request stamps the ids itself.
	sessionID    string
	proxyInfo    [][]byte
	notProxiable bool
	urgent       bool
}

// Respond implements engine.Responder.
func (r *responder) Respond(answer location.Answer) error {
	header := r.side.replyTo(&slg.Header{SessionID: r.sessionID, ProxyInfo: r.proxyInfo, NotProxiable: r.notProxiable})
	answer.Peer, _, _ = strings.Cut(answer.Peer, " ") // a GMLC learns the kind of peer, but not how the network is built
	answer.Reason = answer.Explanation()
	pla := slg.ProvideLocationAnswer{Header: header, Answer: answer, AgeMinutes: answer.Fix.AgeMinutes(time.Now())}
	err := r.side.answer(r.request, r.gmlc, &pla, r.urgent)
	if errors.Is(err, errUnencodable) {
		// The host gave a malformed cell or target. The request is still owed
		// its answer, and the caller learns that the target was not in it.
		r.side.engine.Noisy.Warn().Err(err).Msg("an answer goes without its cell and target")
		pla.Answer.Cell, pla.Answer.Target = location.Cell{}, location.Node{}
		return errors.Join(err, r.side.answer(r.request, r.gmlc, &pla, r.urgent))
	}
	return err
}
