package smlc

import (
	"time"

	"github.com/mmelcs/mmelcs/fsm"
	"github.com/mmelcs/mmelcs/internal/wire/lpp"
	"github.com/mmelcs/mmelcs/internal/wire/roundtrip"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc/internal/estimate"
)

// stage is how far the exchange with the UE has come. Rx-Tx has a transaction of its own
// before GNSS, or the UE would hold it back until it had seen the satellites.
type stage uint8

const (
	done stage = iota
	unasked
	// idle is between two transactions.
	idle
	awaitingCapabilities
	awaitingRxTx
	awaitingFix
)

func (s stage) waits() bool { return s >= awaitingCapabilities }

// handsetExchange is the LPP session with the UE (TS 37.355 5).
type handsetExchange struct {
	stage stage
	until time.Time
	// transactions counts ours, of which only the last can be open.
	transactions uint8
	sequence     uint8
	last         received

	// What the UE can do, and has not yet been asked to.
	systems lpp.Systems
	rxTx    bool
}

// received tells a message from its predecessor. TS 37.355 4.3.2 needs only the sequence
// number, but that would lose the fix of a UE that counts each transaction from zero.
type received struct {
	sequence    location.Optional[uint8]
	kind        lpp.Kind
	transaction location.Optional[lpp.Transaction]
}

func (s *session) advanceHandset(now time.Time) {
	h := &s.handset
	if h.stage.waits() && !now.Before(h.until) {
		s.abortHandset()
	}
	if h.stage == unasked {
		wait := 2 * s.patience // To give up on a slow UE is to lose its fix.
		if s.hurried() {
			wait = s.patience
		}
		s.ask(awaitingCapabilities, wait, lpp.Message{Kind: lpp.RequestCapabilities, GNSS: true, ECID: !s.known.serving.NR})
	}
	if h.stage != idle {
		return
	}
	// The UE is told to answer early enough for its answer to arrive.
	forSatellites := min(satelliteWait, s.deadline.Sub(now)-s.patience).Truncate(time.Second)
	switch {
	case h.rxTx && s.known.canRange() && !s.known.measured.Distance.Set:
		h.rxTx, s.known.triedEnhanced = false, true
		s.ask(awaitingRxTx, 2*s.patience, lpp.Message{
			Kind: lpp.RequestLocationInformation, ECID: true, WithRxTx: true, Wish: lpp.Wish{Within: s.patience},
		})
	case h.systems != 0 && !s.hurried() && forSatellites > 0:
		s.askForFix(forSatellites)
	default:
		h.stage = done
	}
}

// hurried reports whether the client wants low delay, and can be served without satellites.
func (s *session) hurried() bool {
	return s.order.QoS.ResponseTime == location.LowDelay && s.known.hasCell()
}

func (s *session) askForFix(within time.Duration) {
	qos, systems := s.order.QoS, s.handset.systems
	wish := lpp.Wish{Horizontal: qos.Horizontal, WithAltitude: qos.VerticalRequested, WithVelocity: s.order.Velocity, Within: within}
	if qos.VerticalRequested {
		wish.Vertical = qos.Vertical
	}
	s.handset.systems, s.known.triedGNSS = 0, true
	s.ask(awaitingFix, within+s.patience, lpp.Message{Kind: lpp.RequestLocationInformation, GNSS: true, Systems: systems, Wish: wish})
}

func (s *session) ask(next stage, wait time.Duration, request lpp.Message) {
	h := &s.handset
	request.Transaction = location.Some(lpp.Transaction{Number: h.transactions})
	h.stage, h.until = next, time.Now().Add(wait)
	h.transactions++
	s.tell(request)
}

func (s *session) tell(m lpp.Message) {
	if m.Kind != lpp.NoBody {
		m.Sequence = location.Some(s.handset.sequence)
		s.handset.sequence++
	}
	if pdu, err := lpp.Encode(m); err == nil {
		s.link.Send(fsm.LPP, pdu)
	}
}

// abortHandset gives up the open transaction, and stops a UE that is measuring for it.
func (s *session) abortHandset() {
	h := &s.handset
	if h.stage == awaitingRxTx || h.stage == awaitingFix {
		open := location.Some(lpp.Transaction{Number: h.transactions - 1})
		s.tell(lpp.Message{Kind: lpp.Abort, Transaction: open, End: true, Cause: lpp.NetworkAbort})
	}
	h.stage = idle
}

func (s *session) fromHandset(pdu []byte) {
	h := &s.handset
	m, err := lpp.Decode(pdu)
	s.acknowledge(&m)
	if m.Kind != lpp.NoBody && m.Sequence.Set {
		this := received{m.Sequence, m.Kind, m.Transaction}
		if this == h.last {
			return
		}
		h.last = this
	}
	if err != nil {
		s.complain(&m)
	}
	switch m.Kind {
	case lpp.ProvideCapabilities:
		s.takeCapabilities(&m, err == nil)
	case lpp.ProvideLocationInformation:
		s.takeReport(&m)
	case lpp.RequestAssistanceData:
		s.sayNoAssistance(&m)
	case lpp.Abort, lpp.Error:
		if h.isOpen(&m) {
			h.stage = idle
		}
	}
}

// acknowledge answers a duplicate too, since it means that the first answer was lost
// (TS 37.355 4.3.3, 4.3.4).
func (s *session) acknowledge(m *lpp.Message) {
	if m.AckRequested && m.Sequence.Set {
		s.tell(lpp.Message{Acknowledges: m.Sequence})
	}
}

// complain answers a message that could not be read (TS 37.355 5.4.3), unless it gave a fix.
func (s *session) complain(m *lpp.Message) {
	s.link.Note(unreadableLPP)
	if m.Kind == lpp.Abort || m.Kind == lpp.Error || !m.Shape.IsZero() {
		return
	}
	complaint := lpp.Message{Kind: lpp.Error, Transaction: m.Transaction, End: true, Cause: lpp.BodyError}
	if *m == (lpp.Message{}) {
		complaint.Cause = lpp.HeaderError
	}
	s.tell(complaint)
}

// isOpen reports whether m may belong to the transaction that we wait on.
func (h *handsetExchange) isOpen(m *lpp.Message) bool {
	t := m.Transaction.Value
	return h.stage.waits() && (!m.Transaction.Set || !t.ByDevice && t.Number >= h.transactions-1)
}

func (s *session) takeCapabilities(m *lpp.Message, whole bool) {
	h := &s.handset
	if h.stage != unasked && h.stage != awaitingCapabilities {
		return
	}
	h.stage, h.systems, h.rxTx = idle, m.Systems, m.WithRxTx
	if !whole && m.GNSS {
		h.systems |= lpp.GPS // A request that it cannot serve costs only its error.
	}
}

func (s *session) takeReport(m *lpp.Message) {
	h := &s.handset
	if !m.Cell.IsZero() && s.believesCell(m.Cell) {
		s.enterCell(m.Cell)
	}
	inServing := s.known.canRange() && (m.Cell.IsZero() || m.Cell == s.known.serving)
	if rxTx := m.RxTx; inServing && rxTx.Set && rxTx.Value < lpp.LastRxTx && !s.known.measured.Distance.Set {
		s.known.measured.Distance, s.known.triedEnhanced = location.Some(roundtrip.Metres(rxTx.Value)), true
	}
	gaveFix := !m.Shape.IsZero()
	if gaveFix {
		s.takeFix(m)
	}
	answers := h.isOpen(m) && (m.End || m.Failed || m.RxTx.Set && h.stage == awaitingRxTx) || gaveFix && h.stage == awaitingFix
	if answers && !m.More && h.stage != awaitingCapabilities {
		h.stage = idle
	}
}

func (s *session) takeFix(m *lpp.Message) {
	k := &s.known
	k.triedGNSS = true
	if !k.believes(m.Shape) {
		s.link.Note(implausibleFix)
		// It is kept if it displaces nothing, since the eNB may yet name a cell near it.
		if k.hasFix() {
			return
		}
	}
	k.fix, k.systems, k.fixTime, k.fixIsFinal = m.Report, m.Systems, time.Now(), !m.More && s.handset.stage == awaitingFix
}

// believesCell reports whether the UE can be in the cell that it names. The MME hears of
// every move but one within an eNB, so a far cell would only serve to pass a false fix.
func (s *session) believesCell(id location.Cell) bool {
	k := &s.known
	if s.enb.namedCell || k.serving.NR { // E-CID names only E-UTRA cells
		return false
	}
	const cellBits = 8
	if !k.hasCell() || id.PLMN == k.serving.PLMN && id.ID>>cellBits == k.serving.ID>>cellBits {
		return true
	}
	named, found := s.server.table.Load().Find(id)
	site, err := location.NewShape(location.Geometry{Coordinates: named.Site})
	return found && err == nil && estimate.Plausible(k.cell, site)
}

// sayNoAssistance ends the UE's transaction, so that it goes on without (TS 37.355 5.2.1).
func (s *session) sayNoAssistance(request *lpp.Message) {
	s.tell(lpp.Message{Kind: lpp.ProvideAssistanceData, Transaction: request.Transaction, End: true, GNSS: request.GNSS, OTDOA: request.OTDOA})
}

func (s *session) refuseAssistance() {
	for _, pdu := range s.order.LPP {
		m, _ := lpp.Decode(pdu) // The order fails whatever the rest of it says.
		if s.acknowledge(&m); m.Kind == lpp.RequestAssistanceData {
			s.sayNoAssistance(&m)
		}
	}
}
