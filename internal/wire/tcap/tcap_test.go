package tcap_test

import (
	"encoding/hex"
	"errors"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/sim/pcap"
	"github.com/mmelcs/mmelcs/internal/testkit/outside"
	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/internal/wire/tcap"
	"github.com/mmelcs/mmelcs/location"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func octets(text string) []byte { return must(hex.DecodeString(strings.ReplaceAll(text, " ", ""))) }

const own, peer tcap.TID = "\x01", "\x0a\x0b\x0c\x0d"

type sample struct {
	message *tcap.Message
	shown   string // by tshark
}

func refusal(context tcap.OID) *tcap.Message {
	return (&tcap.Message{Kind: tcap.Begin, OTID: peer, Dialogue: tcap.Request(context)}).Refusal(tcap.LocationContext)
}

func samples() []sample {
	accept := tcap.Accept(tcap.LocationContext)
	end := func(c tcap.Component) *tcap.Message {
		return &tcap.Message{Kind: tcap.End, DTID: peer, Dialogue: accept, Components: []tcap.Component{c}}
	}
	refuse := func(result tcap.Result, reason tcap.Reason) *tcap.Message {
		return &tcap.Message{Kind: tcap.Abort, DTID: peer, Dialogue: tcap.Dialogue{Kind: tcap.AARE, Context: tcap.LocationContext, Result: result, Reason: reason}}
	}
	invoke := tcap.Component{Kind: tcap.Invoke, InvokeID: -128, Code: 83, Parameter: octets("300b 3003800100 040491214365")}
	request := tcap.Request(tcap.LocationContext)
	all := []sample{
		{&tcap.Message{Kind: tcap.Begin, OTID: own, Dialogue: request, Components: []tcap.Component{invoke}}, "provideSubscriberLocation"},
		{&tcap.Message{Kind: tcap.Begin, OTID: own, Dialogue: request, Components: slices.Repeat([]tcap.Component{invoke}, 20)}, "components: 20 items"},
		{&tcap.Message{Kind: tcap.Continue, OTID: own, DTID: peer, Dialogue: accept}, "result: accepted"},
		{end(tcap.Component{Kind: tcap.ReturnResult, InvokeID: 1, Code: 83, Parameter: octets("300a 040810457cbc01a1b312")}), "4553916"},
		{end(tcap.Component{Kind: tcap.ReturnResult, InvokeID: 127}), "invokeID: 127"},
		{end(tcap.Component{Kind: tcap.ReturnError, InvokeID: 1, Code: 54, Parameter: octets("3003800100")}), "positionMethodFailure"},
		{end(tcap.Component{Kind: tcap.Reject, NoInvokeID: true, Problem: tcap.BadlyStructuredComponent}), "generalProblem: badlyStructuredComponent"},
		{end(tcap.Component{Kind: tcap.Reject, Problem: tcap.UnrecognizedOperation}), "invokeProblem: unrecognizedOperation"},
		{end(tcap.Component{Kind: tcap.Reject, Problem: tcap.MistypedArgument}), "invokeProblem: mistypedParameter"},
		{end(tcap.Component{Kind: tcap.Reject, Problem: tcap.MistypedResult}), "returnResultProblem: mistypedParameter"},
		{end(tcap.Component{Kind: tcap.Reject, Problem: tcap.UnexpectedError}), "returnErrorProblem: unexpectedError"},
		{tcap.PAbort(peer, tcap.UnrecognizedTransactionID), "p-abortCause: unrecognizedTransactionID"},
		{tcap.PAbort(peer, tcap.ResourceLimitation), "p-abortCause: resourceLimitation"},
		{&tcap.Message{Kind: tcap.Abort, DTID: peer, Dialogue: tcap.Dialogue{Kind: tcap.ABRT, ByProvider: true}}, "abort-source: dialogue-service-provider"},
		{refusal("\x04\x00\x00\x01\x00\x26\x04"), "0.4.0.0.1.0.38.3"},
		{refusal("\x04\x00\x00\x01\x00\x25\x03"), "application-context-name-not-supported"},
		{refuse(tcap.NoCommonDialoguePortion, tcap.NoReason), "no-common-dialogue-portion"},
		{refuse(tcap.Refused, tcap.InvalidOriginatingReference), "invalidOriginatingReference"},
	}
	for reason := tcap.UserSpecificReason; reason <= tcap.InvalidPDU; reason++ {
		all = append(all, sample{tcap.UAbort(peer, reason), reason.String()})
	}
	return all
}

func TestTsharkReadsAllThatIsSent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lg.pcap")
	capture, all := must(pcap.Create(path)), samples()
	for i, c := range all {
		capture.TCAP("gmlc", i%2 == 0, must(tcap.Append(nil, c.message)))
	}
	if err := capture.Close(); err != nil {
		t.Fatal(err)
	}
	outside.TsharkClean(t, path)
	frames := strings.Split(outside.Tshark(t, path, "-O", "tcap,gsm_map"), "\nFrame ")
	if len(frames) != len(all) {
		t.Fatalf("tshark shows %d frames of %d", len(frames), len(all))
	}
	plain := func(text string) string { return strings.ToLower(strings.ReplaceAll(text, "-", "")) }
	for i, c := range all {
		if !strings.Contains(plain(frames[i]), plain(c.shown)) {
			t.Errorf("tshark does not show %q in frame %s", c.shown, frames[i])
		}
	}
}

// indefinite rewrites every constructed element. The tags must be of one octet.
func indefinite(b []byte) (out []byte) {
	for len(b) > 0 {
		e, rest, _ := ber.Next(b)
		if e.Constructed {
			out = slices.Concat(out, []byte{b[0], 0x80}, indefinite(e.Content), []byte{0, 0})
		} else {
			out = append(out, b[:len(b)-len(rest)]...)
		}
		b = rest
	}
	return out
}

func TestBothFormsOfLengthReadBack(t *testing.T) {
	for _, c := range samples() {
		encoded := must(tcap.Append(nil, c.message))
		if got, err := tcap.Decode(encoded); err != nil || !reflect.DeepEqual(got, c.message) {
			t.Errorf("%x gives %+v, %v", encoded, got, err)
		}
		for i, component := range c.message.Components {
			c.message.Components[i].Parameter = indefinite(component.Parameter)
		}
		if got, err := tcap.Decode(indefinite(encoded)); err != nil || !reflect.DeepEqual(got, c.message) {
			t.Errorf("%x gives %+v, %v", indefinite(encoded), got, err)
		}
	}
}

func TestOnlyTheServedContextIsNotRefused(t *testing.T) {
	if m := refusal(tcap.LocationContext); m != nil {
		t.Errorf("the served context gets %+v", m)
	}
	if got := refusal("\x04\x00\x00\x01\x00\x25\x03").Dialogue.Context.String(); got != "0.4.0.0.1.0.37.3" {
		t.Errorf("the refusal of another context names %s", got)
	}
	version1 := &tcap.Message{Kind: tcap.Begin, OTID: peer}
	if got := version1.Refusal(tcap.LocationContext); !reflect.DeepEqual(got, &tcap.Message{Kind: tcap.Abort, DTID: peer}) {
		t.Errorf("MAP version 1 gets %+v", got)
	}
}

func TestAFaultComesWithItsAbort(t *testing.T) {
	abort := func(d tcap.Dialogue) *tcap.Message { return &tcap.Message{Kind: tcap.Abort, DTID: own, Dialogue: d} }
	for text, want := range map[string]*tcap.Message{
		"":                     nil,
		"6207 48050102030405":  nil,
		"6409 490101":          nil,
		"6303 480101":          tcap.PAbort(own, tcap.UnrecognizedMessageType),
		"6209 480101 6c":       tcap.PAbort(own, tcap.BadlyFormattedTransactionPortion),
		"6203 480101 00":       tcap.PAbort(own, tcap.BadlyFormattedTransactionPortion),
		"6503 480101":          tcap.PAbort(own, tcap.IncorrectTransactionPortion),
		"6206 480101 4a0100":   tcap.PAbort(own, tcap.IncorrectTransactionPortion),
		"6207 480101 6b020500": abort(tcap.Dialogue{Kind: tcap.ABRT, ByProvider: true}),
		"6223 480101 6b1e 281c 060700118605010101 a011 600f 80020640 a109 060704000001002603": abort(
			tcap.Dialogue{Kind: tcap.AARE, Context: tcap.LocationContext, Result: tcap.NoCommonDialoguePortion}),
		"6280 480101" + strings.Repeat("6c80", 100): tcap.PAbort(own, tcap.BadlyFormattedTransactionPortion),
	} {
		_, err := tcap.Decode(octets(text))
		if fault, ok := errors.AsType[*tcap.Error](err); !ok || fault.InComponent || !reflect.DeepEqual(fault.Abort, want) {
			t.Errorf("%s gives %#v, want %+v", text, err, want)
		}
	}
}

func TestABadComponentComesWithItsRejectAndSparesThoseBefore(t *testing.T) {
	for text, want := range map[string]*tcap.Component{
		"a503 020107":                  {Kind: tcap.Reject, NoInvokeID: true, Problem: tcap.UnrecognizedComponent},
		"a103 020107":                  {Kind: tcap.Reject, InvokeID: 7, Problem: tcap.MistypedComponent},
		"a107 02020100 020153":         {Kind: tcap.Reject, NoInvokeID: true, Problem: tcap.MistypedComponent},
		"a10a 020107 020153 0500 0500": {Kind: tcap.Reject, InvokeID: 7, Problem: tcap.MistypedComponent},
		"a109 020107":                  {Kind: tcap.Reject, InvokeID: 7, Problem: tcap.BadlyStructuredComponent},
		"a403 020107":                  nil,
	} {
		list := octets("a109 020101 800105 06012a" + text)
		m, err := tcap.Decode(append([]byte{0x62, byte(5 + len(list)), 0x48, 1, 1, 0x6c, byte(len(list))}, list...))
		if fault, ok := errors.AsType[*tcap.Error](err); !ok || !fault.InComponent || fault.Abort != nil || !reflect.DeepEqual(fault.Reject, want) {
			t.Errorf("%s gives %#v, want %+v", text, err, want)
		}
		first := []tcap.Component{{Kind: tcap.Invoke, InvokeID: 1, LinkedID: location.Some[int8](5), Code: tcap.GlobalCode}}
		if !reflect.DeepEqual(m.Components, first) {
			t.Errorf("%s leaves %+v", text, m.Components)
		}
	}
}

func TestAppendRefusesWhatNoPeerCouldRead(t *testing.T) {
	for want, m := range map[string]*tcap.Message{
		"cannot be sent":  {},
		"transaction id":  {Kind: tcap.Continue, OTID: own},
		"does not belong": {Kind: tcap.End, DTID: peer, Dialogue: tcap.Request(tcap.LocationContext)},
		"context":         {Kind: tcap.End, DTID: peer, Dialogue: tcap.Accept("")},
		"problem":         {Kind: tcap.End, DTID: peer, Components: []tcap.Component{{Kind: tcap.Reject}}},
		"parameter":       {Kind: tcap.End, DTID: peer, Components: []tcap.Component{{Kind: tcap.Invoke, Parameter: []byte{0x30, 1}}}},
	} {
		if out, err := tcap.Append(nil, m); out != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", m, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range samples() {
		f.Add(must(tcap.Append(nil, c.message)))
		f.Add(indefinite(must(tcap.Append(nil, c.message))))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		m, err := tcap.Decode(b)
		fault, typed := errors.AsType[*tcap.Error](err)
		switch {
		case err == nil:
			encoded := must(tcap.Append(nil, m))
			if again := must(tcap.Append(nil, must(tcap.Decode(encoded)))); !slices.Equal(again, encoded) {
				t.Fatalf("%x reads back as %x", encoded, again)
			}
		case !typed:
			t.Fatalf("%v is no *Error", err)
		case fault.Abort != nil:
			must(tcap.Decode(must(tcap.Append(nil, fault.Abort))))
		case fault.Reject != nil:
			must(tcap.Decode(must(tcap.Append(nil, &tcap.Message{Kind: tcap.End, DTID: peer, Components: []tcap.Component{*fault.Reject}}))))
		}
	})
}
