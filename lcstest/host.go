package lcstest

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
	"github.com/mmelcs/mmelcs/smlc"
)

// HostConfig describes a Host. The zero value is a host with no UE.
type HostConfig struct {
	Subscribers []Subscriber
	// IMSIOnly makes LookUp know no MSISDN and no IMEI.
	IMSIOnly bool
	// ENBs are those that take non-UE LPPa. The default is LabENB.
	ENBs []location.ENB
	// AnswerNonUELPPa replaces the eNBs' answer to an OTDOA Information Request. It
	// returns nil to send nothing.
	AnswerNonUELPPa func(enb location.ENB, request []byte) []byte
	// Cells says where the UEs' cells are. A cell that it lacks is looked for in LabPositions.
	Cells *smlc.Server
	// Keep is how many downlinks each UE remembers. 0 is DefaultKeep; negative is none.
	Keep   int
	Tracer *Tracer
}

// Host is a simulated MME with its UEs and eNBs. It implements mmeadapter.Host and
// the optional interfaces. An answer that has no delay is posted before the method
// that caused it returns.
type Host struct {
	config HostConfig
	life   context.Context
	end    context.CancelFunc
	timers sync.WaitGroup
	nonUE  journal[NonUELPPa]
	keys   journal[location.CipheringSet]

	// turn is held over a change and the posting of its events, which keeps them in
	// order. mu is released before posting, so that the receiver may call LookUp.
	turn sync.Mutex
	mu   sync.Mutex

	post       func(mmeadapter.Event)
	byHandle   map[mmeadapter.Handle]*UE
	byIdentity map[location.Identity][]*UE // keys have one member set
	lastHandle mmeadapter.Handle
	added      uint32
	faults     faults
	pending    []func() // the traces and posts of the change in hand
}

var (
	_ mmeadapter.Host                 = (*Host)(nil)
	_ mmeadapter.NonUELPPaSender      = (*Host)(nil)
	_ mmeadapter.CellRefresher        = (*Host)(nil)
	_ mmeadapter.CipheringKeyReceiver = (*Host)(nil)
)

// NewHost returns a host that discards its events until PostTo.
func NewHost(config HostConfig) *Host {
	h := &Host{config: config, byHandle: map[mmeadapter.Handle]*UE{}, byIdentity: map[location.Identity][]*UE{}}
	h.life, h.end = context.WithCancel(context.Background())
	h.nonUE.keep, h.keys.keep = config.Keep, config.Keep
	if config.ENBs == nil {
		h.config.ENBs = []location.ENB{LabENB()}
	}
	for _, s := range config.Subscribers {
		h.Add(s)
	}
	h.config.Subscribers = nil
	return h
}

// PostTo sends the host's events to post, which must not block. Of the host and its
// UEs it may call only LookUp and the methods that change nothing.
func (h *Host) PostTo(post func(mmeadapter.Event)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.post = post
}

// Close drops the delayed answers, ends blocked calls, and posts nothing more.
func (h *Host) Close() error {
	h.change(h.end)
	h.timers.Wait()
	return nil
}

// Add gives the host a UE, and posts nothing. A zero Handle gets a fresh one, and one
// in use replaces its UE. Of the UEs that share an identity, LookUp finds the last added.
func (h *Host) Add(s Subscriber) *UE {
	h.mu.Lock()
	defer h.mu.Unlock()
	if s.Handle == 0 {
		s.Handle = h.lastHandle + 1
	}
	h.lastHandle = max(h.lastHandle, s.Handle)
	if old := h.byHandle[s.Handle]; old != nil {
		h.forget(old)
	}
	h.added++
	u := &UE{host: h, handle: s.Handle, s1apID: h.added & 0xffffff, sub: s.clone(), absent: s.CallOnly}
	u.received.keep = h.config.Keep
	h.byHandle[s.Handle] = u
	h.index(u)
	return u
}

// UE returns the UE with this handle, or nil.
func (h *Host) UE(handle mmeadapter.Handle) *UE {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.byHandle[handle]
}

// Find returns the UE with this IMSI, MSISDN or IMEI, or nil. Unlike LookUp, it also
// finds one for which the host has no context now.
func (h *Host) Find(digits string) *UE {
	h.mu.Lock()
	defer h.mu.Unlock()
	id := location.Identity{IMSI: location.IMSI(digits), MSISDN: location.MSISDN(digits), IMEI: location.IMEI(digits)}
	for _, key := range indexKeys(id) {
		if holders := h.byIdentity[key]; len(holders) > 0 {
			return holders[len(holders)-1]
		}
	}
	return nil
}

func indexKeys(id location.Identity) []location.Identity {
	keys := []location.Identity{{IMSI: id.IMSI}, {MSISDN: id.MSISDN}, {IMEI: id.IMEI.Handset()}}
	return slices.DeleteFunc(keys, location.Identity.IsZero)
}

func (h *Host) index(u *UE) {
	for _, key := range indexKeys(u.sub.Identity) {
		h.byIdentity[key] = append(h.byIdentity[key], u)
	}
}

func (h *Host) unindex(u *UE) {
	for _, key := range indexKeys(u.sub.Identity) {
		h.byIdentity[key] = slices.DeleteFunc(h.byIdentity[key], func(other *UE) bool { return other == u })
		if len(h.byIdentity[key]) == 0 {
			delete(h.byIdentity, key)
		}
	}
}

func (h *Host) forget(u *UE) {
	h.unindex(u)
	delete(h.byHandle, u.handle)
	u.dropProcedures()
	u.absent, u.removed = true, true
}

// resolve returns the UE whose context answers the query, or nil.
func (h *Host) resolve(query mmeadapter.Query) *UE {
	key := query.Identity
	if key.IsZero() {
		if u := h.byHandle[query.Handle]; u != nil && !u.absent {
			return u
		}
		return nil
	}
	if h.config.IMSIOnly && key.IMSI == "" {
		return nil
	}
	for _, u := range slices.Backward(h.byIdentity[key]) {
		if !u.absent && (key.IMSI == "" || !u.sub.Unauthenticated) {
			return u
		}
	}
	return nil
}

// change runs edit under the lock, and then the traces and posts that it queued.
func (h *Host) change(edit func()) {
	h.turn.Lock()
	defer h.turn.Unlock()
	var pending []func()
	func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		edit()
		pending, h.pending = h.pending, nil
	}()
	if h.life.Err() != nil {
		return
	}
	for _, step := range pending {
		step()
	}
}

func (h *Host) queuePost(event mmeadapter.Event) {
	if post := h.post; post != nil {
		h.pending = append(h.pending, func() { post(event) })
	}
}

func (h *Host) queueTrace(trace Trace) {
	if tracer := h.config.Tracer; tracer != nil {
		h.pending = append(h.pending, func() { tracer.emit(trace) })
	}
}

// after runs edit as part of this change, or as its own once delay has passed.
func (h *Host) after(delay time.Duration, edit func()) {
	if delay <= 0 {
		edit()
	} else if h.life.Err() == nil {
		h.timers.Go(func() {
			if sleep(h.life, delay) {
				h.change(edit)
			}
		})
	}
}
