// Package avp reads and writes the framing of Diameter messages (RFC 6733 clauses 3 and 4)
// without a dictionary.
//
// An error answer must name the AVP at fault in Failed-AVP, so the walker keeps what came before
// a fault and names the culprit.
package avp

import (
	"encoding/binary"
	"errors"
	"fmt"
)

const (
	// HeaderLength is the size of a Diameter header in octets.
	HeaderLength = 20
	// MaxLength is the most that the 24-bit length of a message or an AVP can hold.
	MaxLength = 1<<24 - 1
)

// Command flags (RFC 6733 clause 3).
const (
	FlagRequest       uint8 = 0x80
	FlagProxiable     uint8 = 0x40
	FlagError         uint8 = 0x20
	FlagRetransmitted uint8 = 0x10
)

// Errors of ParseHeader and Split.
var (
	ErrShortHeader   = errors.New("diameter header is shorter than 20 octets")
	ErrVersion       = errors.New("diameter version is not 1")
	ErrMessageLength = errors.New("bad diameter message length")
)

// Header is the fixed part of a Diameter message.
type Header struct {
	Length      int // of the whole message, header included
	Flags       uint8
	Command     uint32
	Application uint32
	HopByHop    uint32
	EndToEnd    uint32
}

// Request reports whether the R bit is set.
func (h Header) Request() bool { return h.Flags&FlagRequest != 0 }

// Proxiable reports whether the P bit is set.
func (h Header) Proxiable() bool { return h.Flags&FlagProxiable != 0 }

// IsError reports whether the E bit is set.
func (h Header) IsError() bool { return h.Flags&FlagError != 0 }

// Retransmitted reports whether the T bit is set.
func (h Header) Retransmitted() bool { return h.Flags&FlagRetransmitted != 0 }

// ParseHeader reads the first 20 octets of b, which need not hold the rest of
// the message yet. With ErrVersion and ErrMessageLength the header is still
// filled in, so that the caller can answer 5011 or 5015.
func ParseHeader(b []byte) (Header, error) {
	if len(b) < HeaderLength {
		return Header{}, ErrShortHeader
	}
	h := Header{
		Length:      int(uint24(b[1:])),
		Flags:       b[4],
		Command:     uint24(b[5:]),
		Application: binary.BigEndian.Uint32(b[8:]),
		HopByHop:    binary.BigEndian.Uint32(b[12:]),
		EndToEnd:    binary.BigEndian.Uint32(b[16:]),
	}
	if b[0] != 1 {
		return h, fmt.Errorf("%w: got %d", ErrVersion, b[0])
	}
	if h.Length < HeaderLength || h.Length%4 != 0 {
		return h, fmt.Errorf("%w: %d is under 20 or not a multiple of 4", ErrMessageLength, h.Length)
	}
	return h, nil
}

// Split parses the header of one whole message and returns its AVP octets.
// The header's length must be that of msg.
func Split(msg []byte) (Header, []byte, error) {
	h, err := ParseHeader(msg)
	if err != nil {
		return h, nil, err
	}
	if h.Length != len(msg) {
		return h, nil, fmt.Errorf("%w: the header says %d octets, got %d", ErrMessageLength, h.Length, len(msg))
	}
	return h, msg[HeaderLength:], nil
}

func uint24(b []byte) uint32 {
	return uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2])
}
