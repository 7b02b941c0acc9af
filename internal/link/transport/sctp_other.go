//go:build !linux || 386

package transport

import (
	"context"
	"net"
)

// CheckSCTP returns ErrNoSCTP: sctp:// is built for Linux alone, and not for 386.
func CheckSCTP() error { return ErrNoSCTP }

func dialSCTP(context.Context, URL, Options) (net.Conn, error) { return nil, ErrNoSCTP }

func listenSCTP(URL, Options) (net.Listener, error) { return nil, ErrNoSCTP }
