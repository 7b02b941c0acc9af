package adaptertest_test

import (
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

// editing returns a sound MME, with a change to the named parts of its fixture.
func editing(edit func(reflect.Value), parts ...string) adaptertest.Setup {
	return func(probe *adaptertest.Probe) (adaptertest.Fixture, error) {
		f, err := withFlaw("none")(probe)
		for _, name := range parts {
			edit(reflect.ValueOf(&f).Elem().FieldByName(name))
		}
		return f, err
	}
}

func decline(part reflect.Value) {
	part.Set(reflect.MakeFunc(part.Type(), func([]reflect.Value) []reflect.Value {
		err := reflect.ValueOf(&adaptertest.ErrDeclined).Elem()
		if part.Type().NumOut() == 2 {
			return []reflect.Value{reflect.Zero(part.Type().Out(0)), err}
		}
		return []reflect.Value{err}
	}))
}

func TestEveryAbsentPartIsNamed(t *testing.T) {
	for field := range reflect.TypeFor[adaptertest.Fixture]().Fields() {
		name := field.Name
		if slices.Contains([]string{"Host", "Attach", "Close", "Patience"}, name) {
			continue
		}
		absent := check(t, editing(reflect.Value.SetZero, name))
		if len(absent.Gaps) == 0 || len(absent.Violations) > 0 {
			t.Errorf("without %s: %v", name, absent)
		}
		for _, skipped := range absent.Skipped {
			if why := absent.Unchecked(skipped.Rule); why != "it needs "+name {
				t.Errorf("without %s, %s is unchecked as %q", name, skipped.Rule, why)
			}
		}
		if name != "ReportsSent" && name != "Stall" { // they return no error
			if declined := check(t, editing(decline, name)); !reflect.DeepEqual(declined, absent) {
				t.Errorf("with %s declined, got %v\nwant %v", name, declined, absent)
			}
		}
	}
	if got := check(t, editing(decline, "Attach")); len(got.Violations) != 1 || len(got.Passed) > 0 {
		t.Errorf("with Attach declined: %v", got)
	}
}

// A test that has to fail, and what it prints without -v, can be seen only from outside.
func TestWhatARunSays(t *testing.T) {
	const variable = "ADAPTERTEST_LEFT_OUT"
	if list, isChild := os.LookupEnv(variable); isChild {
		setup := func(probe *adaptertest.Probe) (adaptertest.Fixture, error) {
			f, err := editing(reflect.Value.SetZero, "Stall", "UplinkLPPa")(probe)
			f.Patience = time.Second
			return f, err
		}
		if list == "lenient" {
			adaptertest.Test(t, setup)
			return
		}
		var leftOut []adaptertest.Rule
		for name := range strings.FieldsSeq(list) {
			leftOut = append(leftOut, adaptertest.Rule(name))
		}
		adaptertest.Require(t, setup, leftOut...)
		return
	}
	const summary = `TestWhatARunSays: adapter check: 17 passed, 0 failed, 1 unchecked, 1 checked in part
  UNCHECKED  deadline: it needs Stall
  IN PART    uplink: it needs UplinkLPPa
`
	for list, failures := range map[string][]string{
		"lenient":         nil,
		"deadline uplink": nil,
		"gone typo": {
			"deadline is not checked in full", "uplink is not checked in full",
			"gone is named as left out, but it has passed", `"typo" is named as left out, but there is no such rule`,
		},
	} {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestWhatARunSays$")
		child.Env = append(os.Environ(), variable+"="+list)
		printed, err := child.CombinedOutput()
		if (err != nil) != (failures != nil) {
			t.Errorf("%s: got the error %v, after\n%s", list, err, printed)
		}
		for _, want := range append(failures, summary) {
			if !strings.Contains(string(printed), want) {
				t.Errorf("%s: %q is not in\n%s", list, want, printed)
			}
		}
	}
}
