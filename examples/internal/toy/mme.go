// Package toy is what the examples share: an MME that knows nothing of locks or event loops, its
// simulated peers, and its fixture for adaptertest. It stands for the MME that you already have.
package toy

import (
	"errors"
	"slices"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// MME has one eNB. Its maps and UEs may be touched only inside Exclusively.
type MME struct {
	// Post is lcs.Module.Post. It never blocks, so it is safe under a lock and on an event loop.
	Post func(mmeadapter.Event)
	// Exclusively runs work while nothing else touches the MME, and returns after it.
	Exclusively func(work func())
	ToENB       chan Downlink

	ByHandle   map[mmeadapter.Handle]*UE
	ByIMSI     map[location.IMSI]*UE
	ByMMEUEID  map[uint32]*UE
	lastHandle mmeadapter.Handle
	lastID     uint32
}

// NewMME returns an MME with no UEs. Set Post before the first one attaches.
func NewMME(exclusively func(work func())) *MME {
	return &MME{
		Exclusively: exclusively,
		ToENB:       make(chan Downlink, 256),
		ByHandle:    map[mmeadapter.Handle]*UE{},
		ByIMSI:      map[location.IMSI]*UE{},
		ByMMEUEID:   map[uint32]*UE{},
	}
}

// UE is the MME's context for one subscriber.
type UE struct {
	mmeadapter.UE
	NASCount uint32
	// The S1AP ids last for one S1 connection, which is why neither is the Handle.
	MMEUEID, ENBUEID uint32
}

// Snapshot returns a copy that shares no memory with the context.
func (ue *UE) Snapshot() mmeadapter.UE {
	snapshot := ue.UE
	snapshot.APNs = slices.Clone(ue.APNs)
	return snapshot
}

// Downlink stands for an S1AP message: a page, NAS, LPPa, or a PDU that is already encoded.
type Downlink struct {
	To              mmeadapter.Handle
	Page            bool
	NAS, LPPa, S1AP []byte
	NASCount        uint32
	RoutingID       uint8
}

// Send never waits, so a slow eNB cannot hold up the MME.
func (m *MME) Send(d Downlink) error {
	select {
	case m.ToENB <- d:
		return nil
	default:
		return errors.New("the queue to the eNB is full")
	}
}

// With runs work on one UE, exclusively.
func (m *MME) With(handle mmeadapter.Handle, work func(*UE) error) error {
	err := mmeadapter.ErrUnknownUE
	m.Exclusively(func() {
		if ue := m.ByHandle[handle]; ue != nil {
			err = work(ue)
		}
	})
	return err
}
