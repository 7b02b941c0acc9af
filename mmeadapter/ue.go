package mmeadapter

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// Handle is the host's own name for a UE context. Any value will do, as long as
// it is stable across idle periods and handovers: the MME-UE-S1AP-ID only if the
// host keeps that across them. It may be used again after Gone or EmergencyHandedOver.
type Handle uint64

// State says whether and how a UE can be reached. An attached UE in the middle of
// a Service Request or a tracking area update is idle or connected, never detached.
type State uint8

// The UE states.
const (
	// StateIdle is attached and in ECM-IDLE: paging may reach it.
	StateIdle State = iota
	// StateConnected is attached and in ECM-CONNECTED.
	StateConnected
	// StatePowerSaving is attached, but deaf to paging until Reachable.
	StatePowerSaving
	// StateSuspended has its bearers suspended, as during CS fallback.
	StateSuspended
	// StateDetached has a context, but is not attached.
	StateDetached
)

// RAT is the radio access type, which the E-SMLC uses to choose a method.
type RAT uint8

// The radio access types.
const (
	RATUnspecified RAT = iota
	RATWideband
	RATNBIoT
	RATLTEM
)

// UE is a snapshot of what the host knows of a UE.
type UE struct {
	Handle Handle
	// Identity is digits alone: an MSISDN has no plus sign.
	Identity location.Identity
	// Unauthenticated marks an emergency-attached UE whose IMSI, if it gave
	// one, is only a claim.
	Unauthenticated bool

	State State
	// InHandover is true from HandoverStarted until the handover ends.
	InHandover bool
	RAT        RAT
	// ExtendedCoverage says that the UE uses coverage enhancement
	// (TS 23.401 4.3.27). The E-SMLC is told, and the module waits longer.
	ExtendedCoverage bool
	// PagingDelay is the longest that an idle UE in eDRX may take to hear a page:
	// its eDRX cycle, or the time to its next paging window (TS 23.401 5.13a).
	PagingDelay time.Duration
	// Cell and TAI are from the last S1AP message that had them, the Initial UE
	// Message of a Service Request included. See location.PLMNFromOctets.
	Cell location.Cell
	TAI  location.TAI

	// SupportsLPP and SupportsNotification are from the UE network capability
	// (TS 24.301 9.9.3.34). Package nasloc has functions of the same names.
	SupportsLPP          bool
	SupportsNotification bool
	// MORights is from the subscription (TS 29.272 7.3.96): see
	// nasloc.SubscribedRights. The HSS sends it only to an MME that advertises
	// nasloc.S6aFeatures, and the UE asks only after nasloc.WithEPCLCS.
	MORights location.MORights
	// Roaming is passed to the host's handover policy.
	Roaming bool
	// APNs lists the UE's PDN connections, for session-related privacy.
	APNs []string
}
