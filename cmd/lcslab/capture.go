package main

import (
	"errors"
	"flag"

	"github.com/mmelcs/mmelcs/internal/sim/pcap"
)

// captureFile is the value of --pcap.
type captureFile struct{ path string }

func captureFlag(flags *flag.FlagSet) *captureFile {
	file := new(captureFile)
	flags.Func("pcap", "record the signalling in `FILE`, for Wireshark", func(path string) error {
		if path == "" {
			return errors.New("want a file name")
		}
		file.path = path
		return nil
	})
	return file
}

// record runs work with the capture, which is nil if none was asked for, and then closes it.
func (f *captureFile) record(work func(*pcap.Writer) error) error {
	if f.path == "" {
		return work(nil)
	}
	capture, err := pcap.Create(f.path)
	if err != nil {
		return err
	}
	return errors.Join(work(capture), capture.Close())
}
