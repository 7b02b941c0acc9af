//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"bytes"
	"math"
	"time"
	"unsafe"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

const (
	maxBytes = 16 << 20
	maxAPNs  = 256
	// maxMilliseconds is the most that a time.Duration holds.
	maxMilliseconds = math.MaxInt64 / 1_000_000
)

// These tables are indexed by the frozen numbers of mmelcs.h, which Go's need not match.
var (
	states = []mmeadapter.State{
		C.MMELCS_STATE_IDLE: mmeadapter.StateIdle, C.MMELCS_STATE_CONNECTED: mmeadapter.StateConnected,
		C.MMELCS_STATE_POWER_SAVING: mmeadapter.StatePowerSaving, C.MMELCS_STATE_SUSPENDED: mmeadapter.StateSuspended,
		C.MMELCS_STATE_DETACHED: mmeadapter.StateDetached,
	}
	rats = []mmeadapter.RAT{
		C.MMELCS_RAT_UNSPECIFIED: mmeadapter.RATUnspecified, C.MMELCS_RAT_WIDEBAND: mmeadapter.RATWideband,
		C.MMELCS_RAT_NB_IOT: mmeadapter.RATNBIoT, C.MMELCS_RAT_LTE_M: mmeadapter.RATLTEM,
	}
	nodeKinds = []location.NodeKind{
		C.MMELCS_NODE_UNSPECIFIED: location.NodeUnspecified, C.MMELCS_NODE_MME: location.NodeMME,
		C.MMELCS_NODE_SGSN: location.NodeSGSN, C.MMELCS_NODE_MSC: location.NodeMSC, C.MMELCS_NODE_1XRTT: location.Node1xRTT,
		C.MMELCS_NODE_HRPD: location.NodeHRPD, C.MMELCS_NODE_NON_3GPP: location.NodeNon3GPP, C.MMELCS_NODE_AMF: location.NodeAMF,
	}
	rightBits = map[C.uint32_t]location.MORights{
		C.MMELCS_MAY_LOCATE_SELF: location.MayLocateSelf, C.MMELCS_MAY_GET_ASSISTANCE: location.MayGetAssistance,
		C.MMELCS_MAY_TRANSFER: location.MayTransfer,
	}
)

// reader copies the host's values into Go, and keeps the first error. It judges their
// form alone: a wrong digit must not cost an emergency call its report.
type reader struct{ err error }

func (r *reader) note(err error) {
	if r.err == nil {
		r.err = err
	}
}

func choose[T any](r *reader, name string, table []T, number C.uint32_t) (value T) {
	if uint64(number) >= uint64(len(table)) {
		r.note(badArgument("%s is %d, which is not one of its values", name, number))
		return value
	}
	return table[number]
}

func (r *reader) octet(name string, number C.uint32_t) uint8 {
	if number > math.MaxUint8 {
		r.note(badArgument("%s is %d, which is over 255", name, number))
	}
	return uint8(number)
}

func (r *reader) text(name string, array []C.char) string {
	text, _, terminated := bytes.Cut(octetsOf(array), []byte{0})
	if !terminated {
		r.note(badArgument("%s has no terminating NUL", name))
	}
	return string(text)
}

func octetsOf(array []C.char) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(array))), len(array))
}

func (r *reader) bytes(name string, b *C.mmelcs_bytes) []byte {
	switch {
	case b.length == 0:
	case b.length > maxBytes:
		r.note(badArgument("%s.length is %d, which is over 16 MiB", name, b.length))
	case b.data == nil:
		r.note(badArgument("%s is NULL, but has a length", name))
	default:
		return C.GoBytes(unsafe.Pointer(b.data), C.int(b.length))
	}
	return nil
}

func (r *reader) plmn(name string, p *C.mmelcs_plmn) location.PLMN {
	return location.PLMN{MCC: r.text(name, p.mcc[:]), MNC: r.text(name, p.mnc[:])}
}

func (r *reader) cell(c *C.mmelcs_cell) location.Cell {
	return location.Cell{PLMN: r.plmn("cell.plmn", &c.plmn), ID: uint64(c.id)}
}

func (r *reader) tai(t *C.mmelcs_tai) location.TAI {
	return location.TAI{PLMN: r.plmn("tai.plmn", &t.plmn), TAC: uint32(t.tac)}
}

func (r *reader) enb(e *C.mmelcs_enb) location.ENB {
	return location.ENB{PLMN: r.plmn("enb.plmn", &e.plmn), ID: uint32(e.id), Bits: r.octet("enb.bits", e.bits)}
}

func (r *reader) identity(name string, id *C.mmelcs_identity) location.Identity {
	return location.Identity{
		IMSI:   location.IMSI(r.text(name+".imsi", id.imsi[:])),
		MSISDN: location.MSISDN(r.text(name+".msisdn", id.msisdn[:])),
		IMEI:   location.IMEI(r.text(name+".imei", id.imei[:])),
	}
}

func (r *reader) ue(pointer *C.mmelcs_ue) mmeadapter.UE {
	u := load(r, "ue", pointer)
	ue := mmeadapter.UE{
		Handle:   mmeadapter.Handle(u.handle),
		Identity: r.identity("ue.identity", &u.identity),
		State:    choose(r, "ue.state", states, u.state), RAT: choose(r, "ue.rat", rats, u.rat),
		Cell: r.cell(&u.cell), TAI: r.tai(&u.tai), APNs: r.apns(u),
		Unauthenticated:      u.flags&C.MMELCS_UE_UNAUTHENTICATED != 0,
		InHandover:           u.flags&C.MMELCS_UE_IN_HANDOVER != 0,
		Roaming:              u.flags&C.MMELCS_UE_ROAMING != 0,
		SupportsLPP:          u.flags&C.MMELCS_UE_SUPPORTS_LPP != 0,
		SupportsNotification: u.flags&C.MMELCS_UE_SUPPORTS_NOTIFICATION != 0,
		ExtendedCoverage:     u.flags&C.MMELCS_UE_EXTENDED_COVERAGE != 0,
		PagingDelay:          time.Duration(min(u.paging_delay_ms, maxMilliseconds)) * time.Millisecond,
	}
	for bit, right := range rightBits {
		if u.rights&bit != 0 {
			ue.MORights |= right
		}
	}
	return ue
}

func (r *reader) apns(u *C.mmelcs_ue) (names []string) {
	switch {
	case u.apn_count == 0:
	case u.apn_count > maxAPNs:
		r.note(badArgument("ue.apn_count is %d, which is over %d", u.apn_count, maxAPNs))
	case u.apns == nil:
		r.note(badArgument("ue.apns is NULL, but has a count"))
	default:
		for _, apn := range unsafe.Slice(u.apns, u.apn_count) {
			names = append(names, r.text("ue.apns", apn.name[:]))
		}
	}
	return names
}

func (r *reader) node(pointer *C.mmelcs_node) location.Node {
	if pointer == nil {
		return location.Node{}
	}
	n := load(r, "node", pointer)
	return location.Node{
		Kind: choose(r, "node.kind", nodeKinds, n.kind), Name: r.text("node.name", n.name[:]), Realm: r.text("node.realm", n.realm[:]),
		Number: location.MSISDN(r.text("node.number", n.number[:])), ReferenceCell: r.bytes("node.reference_cell", &n.reference_cell),
	}
}
