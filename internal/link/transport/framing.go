package transport

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	prefixSize     = 4  // an LCS-AP length, or Diameter's version and length
	diameterHeader = 20 // RFC 6733 3
	readBuffer     = 16 << 10
)

var errEmpty = fmt.Errorf("%w: empty message", ErrFraming)

func tooLarge(limit int) error { return fmt.Errorf("%w of %d octets (MaxMessage)", ErrTooLarge, limit) }

// streamReader returns a function that cuts the next message from a stream.
func streamReader(socket io.Reader, p Protocol, limit int) func() ([]byte, error) {
	r := bufio.NewReaderSize(socket, readBuffer)
	return func() ([]byte, error) {
		prefix, err := r.Peek(prefixSize)
		if err != nil {
			if len(prefix) > 0 {
				err = cutShort(err)
			}
			return nil, err
		}
		size := int64(binary.BigEndian.Uint32(prefix))
		if p == Diameter {
			// The version octet is left for the peer layer, which can answer 5011.
			if size &= 0xffffff; size < diameterHeader {
				return nil, fmt.Errorf("%w: Message Length %d is less than a Diameter header", ErrFraming, size)
			}
		} else {
			_, _ = r.Discard(prefixSize) // already buffered
		}
		switch {
		case size == 0:
			return nil, errEmpty
		case size > int64(limit):
			return nil, fmt.Errorf("%w: the peer announced %d", tooLarge(limit), size)
		}
		return readGrowing(r, int(size))
	}
}

// readGrowing reads size octets, taking memory only as the peer really sends them.
func readGrowing(r io.Reader, size int) ([]byte, error) {
	message := make([]byte, min(size, readBuffer))
	for have := 0; ; {
		if _, err := io.ReadFull(r, message[have:]); err != nil {
			return nil, cutShort(err)
		}
		if have = len(message); have == size {
			return message, nil
		}
		more := min(have, size-have)
		message = slices.Grow(message, more)[:have+more]
	}
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// packetReader reads a supplied connection that gives one message for each Read.
func packetReader(socket io.Reader, limit int) func() ([]byte, error) {
	buffer := make([]byte, limit+1) // the extra octet shows a message that was cut
	return func() ([]byte, error) {
		n, err := socket.Read(buffer)
		switch {
		case n > limit:
			return nil, tooLarge(limit)
		case n > 0:
			return bytes.Clone(buffer[:n]), nil
		case err != nil:
			return nil, err
		}
		return nil, errEmpty
	}
}
