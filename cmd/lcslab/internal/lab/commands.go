package lab

import (
	"context"
	"errors"
	"io"
	"iter"
	"os"
	"syscall"
	"time"
)

const (
	maxCommand = 4096
	// foregroundPoll is how often a background job tries its terminal again.
	foregroundPoll = 250 * time.Millisecond
)

// Commands yields the Lines of a server's stdin until it or ctx ends. A stdin that is closed,
// or that nohup has opened for writing, is empty. A background job waits to be in the foreground.
func Commands(ctx context.Context, stdin io.Reader) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		for line, err := range Lines(patientReader{ctx, stdin}, maxCommand) {
			if ctx.Err() != nil || !yield(line, err) {
				return
			}
		}
	}
}

type patientReader struct {
	ctx context.Context
	in  io.Reader
}

func (r patientReader) Read(buffer []byte) (int, error) {
	for {
		n, err := r.in.Read(buffer)
		if errors.Is(err, syscall.EBADF) || errors.Is(err, os.ErrClosed) {
			return n, io.EOF
		}
		// With SIGTTIN ignored, EIO is how a terminal refuses a background job (POSIX 11.1.4).
		if n > 0 || !errors.Is(err, syscall.EIO) {
			return n, err
		}
		select {
		case <-time.After(foregroundPoll):
		case <-r.ctx.Done():
			return 0, io.EOF
		}
	}
}
