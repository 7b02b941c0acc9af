package lcstest

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/internal/link/diameter"
	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/internal/wire/avp"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

// GMLCConfig describes a GMLC. The zero value listens on a free loopback TCP port.
type GMLCConfig struct {
	// Host and Realm default to LabGMLC and LabRealm.
	Host, Realm string
	// Listen is a URL on which any peer may connect.
	Listen string
	// Dial holds one URL for each peer to connect, and reconnect, to.
	Dial []string
	// Network replaces real sockets.
	Network *Network
	// TLS is for tls:// URLs. A listener demands a client certificate.
	TLS *tls.Config
	// DestinationHost and DestinationRealm address requests, as behind a relay. By
	// default they are what the peer announced.
	DestinationHost, DestinationRealm string
	// Reply is how reports are answered from the start. The default acknowledges them.
	Reply ReportReply
	// Keep is how many reports are remembered. 0 is DefaultKeep; negative is none.
	Keep   int
	Tracer *Tracer
}

// GMLC is a simulated client of SLg. It acknowledges every report, unless told otherwise.
type GMLC struct {
	config  GMLCConfig
	node    *diameter.Node
	life    context.Context
	end     context.CancelFunc
	delayed sync.WaitGroup
	reports journal[*slg.LocationReportRequest]
	linked  signal

	mu        sync.Mutex
	behaviour func(*slg.LocationReportRequest) ReportReply
	untraced  map[uint32]func() // by End-to-End id: releases the Tracer
}

// NewGMLC starts to listen and to dial.
func NewGMLC(config GMLCConfig) (*GMLC, error) {
	config.Host, config.Realm = cmp.Or(config.Host, LabGMLC), cmp.Or(config.Realm, LabRealm)
	g := &GMLC{config: config, untraced: map[uint32]func(){}}
	g.reports.keep = config.Keep
	g.behaviour = func(*slg.LocationReportRequest) ReportReply { return config.Reply }
	node := diameter.Config{
		Host: config.Host, Realm: config.Realm, AcceptAnyPeer: true,
		Transport: config.Network.options(transport.Diameter),
		Handler:   g.serve,
		OnPeer:    func(string, bool) { g.linked.notify() },
		// A test must see each retransmission and may answer it differently, so a
		// request and its answer are remembered as little as can be set.
		Duplicates: diameter.DuplicateLimits{Age: time.Nanosecond, Bytes: 1},
	}
	node.Transport.TLS = config.TLS
	if config.Listen != "" || len(config.Dial) == 0 {
		node.Listen = []string{cmp.Or(config.Listen, "tcp://127.0.0.1:0")}
	}
	for _, url := range config.Dial {
		node.Peers = append(node.Peers, diameter.Peer{URLs: []string{url}})
	}
	if config.Tracer != nil {
		node.Tap = g.trace
	}
	var err error
	if g.node, err = diameter.New(node); err != nil {
		return nil, fmt.Errorf("lcstest: GMLC: %w", err)
	}
	g.life, g.end = context.WithCancel(context.Background())
	g.node.Start()
	return g, nil
}

// URL returns where the GMLC listens, with the real port in place of 0, or "".
func (g *GMLC) URL() string {
	if urls := g.node.ListenURLs(); len(urls) > 0 {
		return urls[0]
	}
	return ""
}

// Close disconnects from every peer. Delayed replies are not sent.
func (g *GMLC) Close() error {
	g.end()
	err := g.node.Close(context.Background())
	g.delayed.Wait()
	return err
}

// Peers returns the host names of the peers that are up.
func (g *GMLC) Peers() (hosts []string) {
	for _, peer := range g.node.Status() {
		if peer.Up {
			hosts = append(hosts, peer.Host)
		}
	}
	return hosts
}

// WaitConnected waits until a peer is up. Its error says why dialling has failed.
func (g *GMLC) WaitConnected(ctx context.Context) error {
	err := g.linked.await(ctx, g.life, func() bool { return len(g.Peers()) > 0 })
	if cause := g.LinkError(); err != nil && cause != nil {
		return fmt.Errorf("%w: %w", err, cause)
	}
	return err
}

// LinkError returns why a link that is down last failed, or nil if none has.
func (g *GMLC) LinkError() error {
	for _, peer := range g.node.Status() {
		if !peer.Up && peer.LastError != "" {
			return errors.New(peer.LastError)
		}
	}
	return nil
}

// Locate sends a request to the first peer that is up, and waits for the answer. A
// refusal is an answer, not an error. Any number of calls may be in flight.
func (g *GMLC) Locate(ctx context.Context, request location.Request) (*slg.ProvideLocationAnswer, error) {
	return g.LocateAt(ctx, "", request)
}

// LocateAt is Locate through the peer with this host name.
func (g *GMLC) LocateAt(ctx context.Context, peerHost string, request location.Request) (*slg.ProvideLocationAnswer, error) {
	peer, err := g.peer(peerHost)
	if err != nil {
		return nil, err
	}
	header := slg.Header{
		EndToEnd: g.node.NextEndToEnd(), SessionID: g.node.NewSessionID(),
		OriginHost: g.config.Host, OriginRealm: g.config.Realm,
		DestinationHost:  cmp.Or(g.config.DestinationHost, peer.Host),
		DestinationRealm: cmp.Or(g.config.DestinationRealm, peer.Realm),
	}
	raw, err := slg.Append(nil, &slg.ProvideLocationRequest{Header: header, Request: request})
	if err != nil {
		return nil, fmt.Errorf("lcstest: request: %w", err)
	}
	if g.config.Tracer != nil {
		release := g.config.Tracer.hold()
		g.mu.Lock()
		g.untraced[header.EndToEnd] = release
		g.mu.Unlock()
		defer g.traced(header.EndToEnd)
	}
	if raw, err = g.node.Exchange(ctx, peer.Host, raw, false); err != nil {
		return nil, fmt.Errorf("lcstest: %w", err)
	}
	message, err := slg.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("lcstest: answer: %w", err)
	}
	answer, ok := message.(*slg.ProvideLocationAnswer)
	if !ok {
		return nil, errors.New("lcstest: the answer is to another command")
	}
	return answer, nil
}

func (g *GMLC) peer(host string) (diameter.PeerStatus, error) {
	for _, peer := range g.node.Status() {
		if peer.Up && (host == "" || strings.EqualFold(host, peer.Host)) {
			return peer, nil
		}
	}
	return diameter.PeerStatus{}, fmt.Errorf("lcstest: the GMLC is not connected to %s", cmp.Or(host, "any peer"))
}

func (g *GMLC) trace(_ string, sent bool, raw []byte) {
	h, _, _ := avp.Split(raw)
	g.config.Tracer.emitNow(Trace{
		Interface: SLg, FromMME: !sent, Peer: g.config.Host, Bytes: raw,
		Label: diameterLabel(h, raw), Base: h.Application != slg.ApplicationID,
	})
	if sent && h.Request() {
		g.traced(h.EndToEnd)
	}
}

func (g *GMLC) traced(endToEnd uint32) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if release := g.untraced[endToEnd]; release != nil {
		delete(g.untraced, endToEnd)
		release()
	}
}
