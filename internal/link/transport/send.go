package transport

import (
	"encoding/binary"
	"fmt"
	"time"
)

const (
	// writeChunk is the most that one write to a stream holds, so that a slow peer
	// which still reads is not taken for a stalled one.
	writeChunk = 64 << 10
	// keptBuffer is the largest buffer that outlives the burst that grew it.
	keptBuffer = 256 << 10
)

// batch is messages laid end to end, as they go on the wire.
type batch struct {
	octets []byte
	ends   []int // where each message ends; not kept for streams
}

// Send queues a copy of message and never blocks. It returns ErrQueueFull or
// ErrTooLarge, which leave the connection up, or the reason that it ended.
// A nil error does not promise delivery.
func (c *Conn) Send(message []byte) error { return c.enqueue(message, c.options.QueueBytes) }

// SendUrgent is Send with a reserve beyond Options.QueueBytes, for emergencies and
// the watchdog. It does not overtake: messages leave in the order they were queued.
func (c *Conn) SendUrgent(message []byte) error {
	reserve := max(c.options.QueueBytes/4, c.options.MaxMessage+prefixSize)
	return c.enqueue(message, c.options.QueueBytes+reserve)
}

// Queued returns the number of octets accepted and not yet written.
func (c *Conn) Queued() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.queued
}

func (c *Conn) enqueue(message []byte, bound int) error {
	size := len(message)
	switch {
	case size == 0:
		return errEmpty
	case size > c.options.MaxMessage:
		return tooLarge(c.options.MaxMessage)
	case size > c.maxSend:
		return fmt.Errorf("%w: the SCTP send buffer holds %d octets (raise net.core.wmem_max)", ErrTooLarge, c.maxSend)
	}
	prefixed := c.stream && c.options.Protocol == LCSAP
	if prefixed {
		size += prefixSize
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.cause != nil:
		return c.cause
	case c.draining:
		return ErrClosed
	case c.queued > 0 && c.queued+size > bound: // an empty queue takes any legal message
		return ErrQueueFull
	}
	if prefixed {
		c.pending.octets = binary.BigEndian.AppendUint32(c.pending.octets, uint32(len(message)))
	}
	c.pending.octets = append(c.pending.octets, message...)
	if !c.stream {
		c.pending.ends = append(c.pending.ends, len(c.pending.octets))
	}
	c.queued += size
	c.wakeWriter()
	return nil
}

func (c *Conn) wakeWriter() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

// runWriter times stalls with a timer that closes the socket, because a host's own
// SCTP connection may have no deadlines.
func (c *Conn) runWriter() {
	defer close(c.writerDone)
	stall := time.AfterFunc(c.options.StallTimeout, func() {
		_ = c.fail(fmt.Errorf("%w: no progress within StallTimeout (%v)", ErrStalled, c.options.StallTimeout))
	})
	defer stall.Stop()
	if c.secure != nil {
		if err := c.secure.Handshake(); err != nil { // Close and the stall timer end it
			c.handshakeErr = c.fail(fmt.Errorf("TLS handshake: %w", err))
		}
	}
	close(c.ready)

	var spare batch
	for {
		stall.Stop()
		next, ok := c.takeBatch(spare)
		if !ok {
			return
		}
		if err := c.writeBatch(next, stall); err != nil {
			_ = c.fail(err)
			return
		}
		spare = batch{}
		if cap(next.octets) <= keptBuffer {
			spare = batch{next.octets[:0], next.ends[:0]}
		}
	}
}

// takeBatch waits for queued messages and leaves spare in their place. It reports
// false when there will be no more.
func (c *Conn) takeBatch(spare batch) (batch, bool) {
	for {
		c.mu.Lock()
		next, over := c.pending, c.cause != nil || c.draining
		if len(next.octets) > 0 {
			c.pending = spare
			c.mu.Unlock()
			return next, true
		}
		c.mu.Unlock()
		if over {
			return batch{}, false
		}
		<-c.wake
	}
}

func (c *Conn) writeBatch(b batch, stall *time.Timer) error {
	for i, start := 0, 0; start < len(b.octets); i++ {
		end := min(start+writeChunk, len(b.octets))
		if !c.stream {
			end = b.ends[i]
		}
		stall.Reset(c.options.StallTimeout)
		if _, err := c.socket.Write(b.octets[start:end]); err != nil {
			return err
		}
		c.mu.Lock()
		c.queued -= end - start
		c.mu.Unlock()
		start = end
	}
	return nil
}
