package esmlc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/internal/link/transport"
	"github.com/mmelcs/mmelcs/location"
)

const maxWeight = 65535

// Server is one E-SMLC. SLs has no set-up procedure, so all of this is configuration.
type Server struct {
	// ID is the E-SMLC identity of LCS-AP, and the Routing ID of S1AP.
	ID uint8
	// URLs are its endpoints, tried in order.
	URLs []string
	// Weight is its share of the work among equals, up to 65535. 0 stands for 1.
	Weight int
	// Associations is how many are kept up at once, each to another URL. 0 stands for 1.
	Associations int
	// TrackingAreas and ClientTypes limit what it serves. An empty list serves all.
	TrackingAreas []location.TAI
	ClientTypes   []location.ClientType
}

// DefaultWeight is that of a Server that names none.
const DefaultWeight = 1

// Config configures a Pool. Every callback is optional, and none may call Pool.Close.
//
// For each link OnUp comes first, then OnMessage for each PDU, then OnDown, all from
// one goroutine, which reads nothing meanwhile. The next link in its slot follows OnDown.
type Config struct {
	Servers []Server
	// Transport applies to every link. Its Protocol is ignored.
	Transport transport.Options
	Logger    zerolog.Logger

	// OnMessage may keep the PDU.
	OnMessage func(*Link, []byte)
	// SelectExcept already offers the link in OnUp, and no longer does in OnDown.
	OnUp, OnDown func(*Link)
	// IfIdle calls then if nothing is under way on a link, and lets nothing begin meanwhile.
	// Without it, a link that leaves the configuration closes at once.
	IfIdle func(link *Link, then func())
	// Tap sees each PDU that was queued or received, a request always before its
	// response. It must not block, send, or keep the PDU.
	Tap func(id uint8, sent bool, pdu []byte)
}

// settings are a checked Server. A removed one has no URLs and no associations.
type settings struct {
	urls         []transport.URL
	associations int
	weight       int
	areas        map[location.TAI]bool
	clients      []location.ClientType
}

// server is one E-SMLC and its state.
type server struct {
	id uint8

	// Guarded by Pool.mu.
	settings
	links     []*Link   // by slot; nil while down
	keepers   []*keeper // by slot; nil if it is free
	turn      int       // the slot that was last selected
	credit    int       // for smooth weighted round robin
	offer     *Link     // scratch space of SelectExcept, with rank
	rank      rank
	connects  uint64
	lastError error
}

func newServers(config Config) ([]*server, error) {
	var servers []*server
	for _, given := range config.Servers {
		if slices.ContainsFunc(servers, func(s *server) bool { return s.id == given.ID }) {
			return nil, fmt.Errorf("E-SMLC %d: ID is used twice", given.ID)
		}
		s, err := newServer(given, config.Transport)
		if err != nil {
			return nil, fmt.Errorf("E-SMLC %d: %w", given.ID, err)
		}
		servers = append(servers, s)
	}
	return servers, nil
}

func newServer(given Server, options transport.Options) (*server, error) {
	if len(given.URLs) == 0 {
		return nil, errors.New("has no URL")
	}
	if given.Weight < 0 || given.Weight > maxWeight {
		return nil, fmt.Errorf("its Weight %d is not between 0 and %d", given.Weight, maxWeight)
	}
	if given.Associations < 0 || given.Associations > len(given.URLs) {
		return nil, fmt.Errorf("its Associations %d is not between 0 and %d, the number of its URLs", given.Associations, len(given.URLs))
	}
	s := &server{id: given.ID, settings: settings{
		associations: max(given.Associations, 1),
		weight:       cmp.Or(given.Weight, DefaultWeight),
		areas:        make(map[location.TAI]bool, len(given.TrackingAreas)),
		clients:      slices.Clone(given.ClientTypes),
	}}
	for _, text := range given.URLs {
		u, err := transport.ParseURL(text, transport.LCSAP)
		if err != nil {
			return nil, err
		}
		if err := transport.CheckDial(u, options); err != nil {
			return nil, err
		}
		s.urls = append(s.urls, u)
	}
	for i, area := range given.TrackingAreas {
		if err := area.Validate(); err != nil {
			return nil, fmt.Errorf("TrackingAreas[%d]: %w", i, err)
		}
		s.areas[area] = true
	}
	for i, client := range given.ClientTypes {
		if err := client.UnmarshalText([]byte(client.String())); err != nil { // only known types have a name
			return nil, fmt.Errorf("ClientTypes[%d]: %w", i, err)
		}
	}
	return s, nil
}
