package amfyaml

import (
	"math"
	"strings"

	"github.com/mmelcs/mmelcs/amf"
	"github.com/mmelcs/mmelcs/internal/wire/sbi"
	"github.com/mmelcs/mmelcs/lcsyaml/internal/read"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

// allSettings reads a whole file. Files in the field depend on its keys: add to them,
// and never rename one.
func allSettings(to *Settings) read.Reader {
	config, names, ids := &to.Config, firstLines{}, firstLines{}
	return read.Section(
		read.Key("id", instanceID(&config.ID)),
		read.Key("gmlcs", read.List(&config.GMLCs, names.gmlc)),
		read.Key("lmfs", read.List(&config.LMFs, ids.lmf)),
		read.Key("nrf", read.Section(
			read.Key("urls", read.List(&config.NRF.URLs, url)),
			read.Key("oauth", read.Boolean(&config.NRF.OAuth)),
			read.Key("lmf_port", read.Whole(&config.NRF.LMFPort, math.MaxUint16)),
		)),
		read.Key("cells", read.CellTable(func(table *smlc.Server) { to.Cells, config.Cells = table, table })),
		read.Key("emergency", read.Emergency(&config.Emergency)),
		read.Key("privacy", read.Privacy(&config.Privacy)),
		read.Key("timers", read.Timers(&config.Timers)),
		read.Key("limits", read.Limits(&config.Limits)),
		read.Key("record_lawful_intercept", read.Boolean(&config.RecordLawfulIntercept)),
		read.Key("tls", read.TLSFiles(&config.TLS)),
		read.Key("http", read.HTTPServer(&to.HTTP)),
		read.Key("state_dir", read.FilePath(&to.StateDir)),
		read.Key("log_level", read.LogLevel(&to.LogLevel)),
	)
}

// firstLines holds the line on which each name of a list was first seen, in lower case.
type firstLines map[string]int

func (seen firstLines) once(v read.Value) {
	name := strings.ToLower(strings.TrimSpace(v.Text()))
	if first, repeated := seen[name]; repeated {
		v.Fail("%.80q is repeated, first on line %d", v.Text(), first)
	} else {
		seen[name] = v.Line()
	}
}

func (seen firstLines) gmlc(to *amf.GMLC) read.Reader {
	return read.Section(
		read.Key("name", read.Verbatim(&to.Name).Then(seen.once)),
		read.Key("urls", read.List(&to.URLs, url)),
		read.Key("discover", read.Boolean(&to.Discover)),
		read.Key("instances", read.List(&to.Instances, instanceID)),
		read.Key("client_types", read.List(&to.ClientTypes, read.ClientType)),
		read.Key("cells", read.List(&to.Cells, read.Cell)),
		read.Key("tracking_areas", read.List(&to.TrackingAreas, read.TrackingArea)),
		read.Key("shapes", read.Shapes(&to.Shapes)),
	)
}

func (seen firstLines) lmf(to *amf.LMF) read.Reader {
	return read.Section(
		read.Key("id", instanceID(&to.ID).Then(seen.once)),
		read.Key("url", url(&to.URL)),
		read.Key("n1_notify_url", url(&to.N1NotifyURL)),
		read.Key("n2_notify_url", url(&to.N2NotifyURL)),
		read.Key("tracking_areas", read.List(&to.TrackingAreas, read.TrackingArea)),
		read.Key("client_types", read.List(&to.ClientTypes, read.ClientType)),
		read.Key("slices", read.List(&to.Slices, slice)),
		read.Key("accuracy_metres", read.Between(&to.Accuracy, 0, 2_000_000)),
		read.Key("response_times", read.List(&to.ResponseTimes, read.Textual[location.ResponseTime])),
		read.Key("shapes", read.Shapes(&to.Shapes)),
		read.Key("priority", read.Whole(&to.Priority, math.MaxUint16)),
		read.Key("capacity", read.Whole(&to.Capacity, math.MaxUint16)),
		read.Key("load", read.Whole(&to.Load, 100)),
	)
}

func slice(to *amf.Slice) read.Reader {
	return read.Section(read.Key("sst", read.Whole(&to.SST, math.MaxUint8)), read.Key("sd", read.Verbatim(&to.SD)))
}

func instanceID(to *string) read.Reader {
	return read.Verbatim(to).Then(func(v read.Value) {
		if !sbi.IsInstanceID(*to) {
			v.Fail("%.80q is not a UUID, such as 0b3e6c52-7d1a-4f08-9c64-5a2e8d17f3b9", *to)
		}
	})
}

// url leaves the finer rules to amf.New. It does not repeat text that may hold a password.
func url(to *string) read.Reader {
	return read.Verbatim(to).Then(func(v read.Value) {
		if scheme, _, _ := strings.Cut(strings.ToLower(*to), "://"); scheme != "http" && scheme != "https" {
			v.Fail("a URL must begin with http:// or https://")
		}
	})
}
