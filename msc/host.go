package msc

import (
	"context"
	"strconv"

	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// Host is what the module needs from an MSC. The promises and the errors of package
// mmeadapter hold, and a UE is connected while it has an MM connection. Host will never
// gain a method. Byte slices passed in belong to the host.
type Host interface {
	// LookUp returns a copy of what the VLR knows of a UE, or mmeadapter.ErrUnknownUE.
	// The kind of its Cell says whether a BSC or an RNC serves it.
	LookUp(ctx context.Context, query mmeadapter.Query) (mmeadapter.UE, error)

	// Page starts paging and returns without waiting. The host posts Connected once the
	// UE is authenticated and ciphering is on, or else PagingFailed.
	Page(ctx context.Context, ue mmeadapter.Handle) error

	// SendDTAP sends a TS 24.080 message, from its protocol discriminator on. It returns
	// mmeadapter.ErrNotConnected for an idle UE.
	SendDTAP(ctx context.Context, ue mmeadapter.Handle, message []byte) error

	// SendBSSMAP sends a TS 48.008 message, from its message type on, on the UE's SCCP
	// connection. It returns mmeadapter.ErrNotConnected for an idle UE.
	SendBSSMAP(ctx context.Context, ue mmeadapter.Handle, message []byte) error

	// SendTCAP sends a TCAP message in SCCP unit data, from the MSC's own address. It
	// does not wait for a reply, and may run beside any other call.
	SendTCAP(ctx context.Context, to Address, message []byte) error
}

// Address is an SCCP address. A member that is zero is absent.
type Address struct {
	// GlobalTitle is an international number, with no plus sign.
	GlobalTitle string
	PointCode   uint32
	// Subsystem is 145 for a GMLC (TS 23.003 8.2).
	Subsystem uint8
}

// String returns the global title, or else the point code.
func (a Address) String() string {
	if a.GlobalTitle != "" {
		return a.GlobalTitle
	}
	return "pc " + strconv.FormatUint(uint64(a.PointCode), 10)
}

// UTRANHost is a Host that serves UEs through RNCs. Without it, a UE in a UTRAN cell is
// located by the cell table alone.
type UTRANHost interface {
	// ControlLocation sends a RANAP Location Reporting Control (TS 25.413 8.19) and returns
	// without waiting. The host gives the RNC's answer to Module.ReceiveUTRAN.
	ControlLocation(ctx context.Context, ue mmeadapter.Handle, control LocationControl) error
}

// LocationControl asks an RNC for one direct report of a geographical area.
type LocationControl struct {
	// Stop withdraws the request that is under way. The other members are then zero.
	Stop         bool
	Client       location.ClientType
	HighPriority bool
	QoS          location.QoS
	Velocity     bool
}

// LocationReport is a RANAP Location Report (TS 25.413 8.20).
type LocationReport struct {
	// Fix has no Shape if the RNC could not locate the UE. Its CS names the methods.
	Fix location.Fix
}
