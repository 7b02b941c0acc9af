package console_test

import (
	"context"
	"io"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/console"
	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/internal/testkit/allocation"
	"github.com/mmelcs/mmelcs/lcstest"
	"github.com/mmelcs/mmelcs/mmeadapter"
)

// FuzzCommands holds that no input stops the console, leaves a goroutine behind or
// puts a control code on the terminal, and that a line gets at most one complaint.
func FuzzCommands(f *testing.F) {
	for _, text := range []string{
		"emergency UE\nidle UE\nwake UE\nhangup UE\ndetach UE\nhangup UE",
		"\ufeff# a comment\r\nMOLR UE\r\nmolr UE +15550100\r\nevent UE\r\n\x1b[2J",
		"emergency UE\nhandover UE mme next.lab.example lab.example\nemergency UE\nhandover UE 1xrtt 0x1,0x2",
		"handover UE amf 4947a69a-f61b-4bc1-b9da-47c9c5d14b64", "handover UE msc 15550100", "handover UE hrpd",
		strings.Repeat("x", 4097),
	} {
		f.Add(strings.ReplaceAll(text, "UE", string(lcstest.NewSubscriber(1).Identity.IMSI)))
	}
	f.Fuzz(func(t *testing.T, input string) {
		// The constant pays for the host and the buffer of lines.
		allocation.Within(t, 256<<10+1024*len(input), func() {
			synctest.Test(t, func(t *testing.T) { checkCommands(t, input) })
		})
	})
}

func checkCommands(t *testing.T, input string) {
	first, last := lcstest.NewSubscriber(1), lcstest.NewSubscriber(2)
	host := lcstest.NewHost(lcstest.HostConfig{Subscribers: []lcstest.Subscriber{first, last}})
	defer host.Close()
	var latest mmeadapter.Event
	host.PostTo(func(event mmeadapter.Event) { latest = event })
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()

	var log strings.Builder
	in := strings.NewReader(input + "\nemergency " + string(last.Identity.IMSI))
	console.New(host, io.Discard).Serve(ctx, in, lab.NewLineWriter(&log))
	if started, ok := latest.(mmeadapter.EmergencyStarted); !ok || started.UE.Identity.IMSI != last.Identity.IMSI {
		t.Fatalf("the command after the input did not run: the last event is %+v", latest)
	}
	complaints := log.String()
	if strings.Count(complaints, "\n") > strings.Count(input, "\n")+1 ||
		strings.ContainsFunc(complaints, func(r rune) bool { return r < ' ' && r != '\n' || r >= 0x7f && r < 0xa0 }) {
		t.Fatalf("the log is %q", complaints)
	}
}
