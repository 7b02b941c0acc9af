package slg

import (
	"github.com/mmelcs/mmelcs/location"
)

// The numbers that identify SLg in Diameter (TS 29.172 7.1 and 7.2).
const (
	VendorID      = 10415
	ApplicationID = 16777255

	CommandProvideLocation = 8388620
	CommandLocationReport  = 8388621
)

// Message is a [*ProvideLocationRequest], [*ProvideLocationAnswer], [*LocationReportRequest] or
// [*LocationReportAnswer].
type Message interface {
	encode(dst []byte) ([]byte, error)
}

// Header holds what every message has, from the Diameter header and the base AVPs. Encoding
// invents none of it: an identifier of zero is sent as zero.
type Header struct {
	HopByHop uint32
	EndToEnd uint32
	// Retransmitted is the T bit. An answer never has it.
	Retransmitted bool `json:",omitzero"`
	// NotProxiable clears the P bit. SLg always sets it, but an answer must copy the request's
	// (RFC 6733 6.2).
	NotProxiable bool `json:",omitzero"`

	// Priority is the DRMP, by which relays rank messages under overload, from 0, the highest, to 15
	// (RFC 7944 9.1). An answer without one has its request's priority.
	Priority location.Optional[uint8] `json:",omitzero"`

	SessionID   string
	OriginHost  string
	OriginRealm string
	// A request is sent only with both DestinationHost and DestinationRealm. An answer carries neither.
	DestinationHost  string `json:",omitzero"`
	DestinationRealm string `json:",omitzero"`
	// ProxyInfo holds the value of each Proxy-Info AVP, in order, for the answer to echo.
	ProxyInfo [][]byte `json:",omitzero"`
}

// Reply returns the header with which the given node answers the request that has header h.
func (h Header) Reply(originHost, originRealm string) Header {
	return Header{
		HopByHop:     h.HopByHop,
		EndToEnd:     h.EndToEnd,
		NotProxiable: h.NotProxiable,
		SessionID:    h.SessionID,
		OriginHost:   originHost,
		OriginRealm:  originRealm,
		ProxyInfo:    h.ProxyInfo,
	}
}

// ProvideLocationRequest is a GMLC's request to locate a UE (PLR, TS 29.172 7.3.1).
//
// SLg does not carry Request.Client.Number. A 16-digit IMEI is sent without its software version.
type ProvideLocationRequest struct {
	Header
	Request location.Request
	// LongReference is an LCS-Reference-Number of 2 to 4 octets, which is not standard. It is sent in
	// place of Request.Deferred.Reference, where decoding puts its last octet.
	LongReference []byte `json:",omitzero"`
	// Departures are those that decoding took, each named once. Encoding ignores them.
	Departures []Departure `json:",omitzero"`
}

// ProvideLocationAnswer is the MME's answer to a [ProvideLocationRequest] (PLA, TS 29.172 7.3.2).
//
// Answer.Reason travels as Error-Message. Answer.Target travels only if it is an MME, an SGSN or
// an MSC. With Answer.Deferred or Answer.Delayed there is no estimate (table 6.2.2-2).
type ProvideLocationAnswer struct {
	Header
	// Code is the result as it is on the wire. Leave it zero to send the code that stands for
	// Answer.Result; any other value is sent in its place.
	Code   ResultCode `json:",omitzero"`
	Answer location.Answer
	// AgeMinutes is the age of the estimate. Answer.Fix.Time is neither sent nor filled in.
	AgeMinutes location.Optional[uint32] `json:",omitzero"`
	// FailedAVP is the value of Failed-AVP: the encoded AVPs that the sender found at fault.
	FailedAVP []byte `json:",omitzero"`
}

// LocationReportRequest is an MME's report to a GMLC (LRR, TS 29.172 7.3.3).
//
// SLg does not carry Report.TAI, nor more of Report.Client than Name and ServiceType. An emergency
// report is sent as long as one identity is well formed, without those that are not. A delayed
// report ends its request, so one that names no Termination is sent as terminated normally.
type LocationReportRequest struct {
	Header
	Report location.Report
	// LongReference echoes that of a [ProvideLocationRequest], in place of Report.Reference.
	LongReference []byte `json:",omitzero"`
	// AgeMinutes is the age of the estimate. Report.Fix.Time is neither sent nor filled in.
	AgeMinutes location.Optional[uint32] `json:",omitzero"`
}

// LocationReportAnswer is the GMLC's answer to a [LocationReportRequest] (LRA, TS 29.172 7.3.4).
type LocationReportAnswer struct {
	Header
	Code ResultCode
	// Reason is the Error-Message.
	Reason string `json:",omitzero"`
	// FailedAVP is the value of Failed-AVP: the encoded AVPs that the sender found at fault.
	FailedAVP []byte `json:",omitzero"`
}
