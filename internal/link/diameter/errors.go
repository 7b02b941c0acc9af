package diameter

import (
	"errors"
	"fmt"
)

// Every error of Exchange matches exactly one of these two.
var (
	// ErrNotSent means that the message never left this node.
	ErrNotSent = errors.New("diameter: not sent")
	// ErrNoAnswer means that the request may have reached the peer, so a repeat needs the T flag. When the
	// context ended the wait, the error matches the context's error too.
	ErrNoAnswer = errors.New("diameter: no answer")
)

// Causes, each of which also matches ErrNotSent or ErrNoAnswer.
var (
	ErrPeerDown        = fmt.Errorf("%w: the peer is down", ErrNotSent)
	ErrQueueFull       = fmt.Errorf("%w: the send queue is full", ErrNotSent)
	ErrAlreadyAnswered = fmt.Errorf("%w: the request has been answered", ErrNotSent)
	ErrLinkLost        = fmt.Errorf("%w: the link was lost", ErrNoAnswer)
)
