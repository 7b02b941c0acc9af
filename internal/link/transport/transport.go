// Package transport carries whole Diameter and LCS-AP messages over SCTP, TCP and
// TLS. Sending never blocks, every buffer is bounded, and a peer that stops
// reading costs only its own connection.
package transport

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"
)

// Errors that callers tell apart with errors.Is.
var (
	// ErrNoSCTP is returned for an sctp:// URL on a system without SCTP.
	ErrNoSCTP = errors.New("this kernel has no SCTP: on Linux load it with `modprobe sctp`, or use a tcp:// URL instead")
	// ErrQueueFull means that the message was not queued. The connection stays up.
	ErrQueueFull = errors.New("send queue is full")
	// ErrTooLarge refuses a message. A received one also ends the connection.
	ErrTooLarge = errors.New("message exceeds the size limit")
	// ErrFraming means that the bytes cannot be a message of the protocol.
	ErrFraming = errors.New("bad message framing")
	// ErrStalled ends a connection that made no progress for Options.StallTimeout.
	ErrStalled = errors.New("peer stalled")
	// ErrClosed is returned after Close or Shutdown.
	ErrClosed = net.ErrClosed
)

// Protocol is what a connection carries. It fixes the framing on streams, the
// default port and the SCTP payload protocol identifier.
type Protocol uint8

// The protocols.
const (
	// Diameter messages hold their own length (RFC 6733 3).
	Diameter Protocol = iota
	// LCSAP is defined over SCTP alone (TS 29.171 5.3). On a stream each PDU follows
	// its length in 4 big-endian octets, which is not standard.
	LCSAP
)

// PPID returns the SCTP payload protocol identifier, in host order.
func (p Protocol) PPID() uint32 {
	if p == LCSAP {
		return 29
	}
	return 46
}

// DefaultPort returns the port of a URL that gives none.
func (p Protocol) DefaultPort(s Scheme) uint16 {
	switch {
	case p == LCSAP:
		return 9082
	case s == TLS:
		return 5658
	default:
		return 3868
	}
}

// What the zero fields of Options stand for.
const (
	DefaultMaxMessage   = 256 << 10
	DefaultQueueBytes   = 4 << 20
	DefaultStallTimeout = 10 * time.Second
	DefaultDeadAfter    = 8 * time.Second
)

// Options configure connections. Only Protocol has to be set.
type Options struct {
	Protocol Protocol

	// TLS is for tls:// URLs. A listener needs it. A dialler without it trusts the
	// system's roots; ServerName defaults to the URL's host.
	TLS *tls.Config

	// MaxMessage is the largest message, in octets, in either direction.
	MaxMessage int
	// QueueBytes bounds what waits to be written. SendUrgent has a reserve beyond
	// it: a quarter as much again, and at least MaxMessage.
	QueueBytes int
	// StallTimeout is how long one write, of a message or of 64 KiB of a stream, or
	// a TLS handshake may take.
	StallTimeout time.Duration
	// DeadAfter is about how long the peer's host may acknowledge nothing, before
	// the kernel gives up. It applies to the built-in sockets alone.
	DeadAfter time.Duration

	// Dial and Listen replace the built-in sockets, and get URL.String. For sctp://
	// each Read and Write of their connections is one message. For tls:// a
	// connection that is not yet a *tls.Conn is wrapped in one. Closing a connection
	// must unblock its Read and Write; deadlines are not used.
	Dial   func(ctx context.Context, url string) (net.Conn, error)
	Listen func(url string) (net.Listener, error)
}

func (o Options) withDefaults() Options {
	o.MaxMessage = cmp.Or(o.MaxMessage, DefaultMaxMessage)
	o.QueueBytes = cmp.Or(o.QueueBytes, DefaultQueueBytes)
	o.StallTimeout = cmp.Or(o.StallTimeout, DefaultStallTimeout)
	o.DeadAfter = cmp.Or(o.DeadAfter, DefaultDeadAfter)
	return o
}

func (o Options) validate(u URL) error {
	const limit = 1 << 29 // keeps every sum of sizes within an int of 32 bits
	switch {
	case o.Protocol > LCSAP:
		return fmt.Errorf("unknown Protocol %d", o.Protocol)
	case o.MaxMessage < 0 || o.MaxMessage > limit:
		return fmt.Errorf("MaxMessage %d is not between 0 and %d", o.MaxMessage, limit)
	case o.QueueBytes < 0 || o.QueueBytes > limit:
		return fmt.Errorf("QueueBytes %d is not between 0 and %d", o.QueueBytes, limit)
	case o.StallTimeout < 0:
		return fmt.Errorf("StallTimeout %v is negative", o.StallTimeout)
	case o.DeadAfter < 0:
		return fmt.Errorf("DeadAfter %v is negative", o.DeadAfter)
	}
	return u.validate()
}
