//go:build linux && cgo

package bridge

// #include "mmelcs.h"
import "C"

import (
	"slices"

	"github.com/mmelcs/mmelcs/mmeadapter/adaptertest"
)

// keptByLibrary holds the rules that no C host can break, so that passing them would say nothing.
var keptByLibrary = []adaptertest.Finding{
	{Rule: adaptertest.RuleCopy, Detail: "the library copies each snapshot"},
	{Rule: adaptertest.RuleDeadline, Detail: "the library ends each command at its deadline"},
}

// stepNames gives the name in mmelcs.h of each optional part of the fixture.
var stepNames = map[string]string{
	"ReportsSent": "REPORT_SENT", "AttachClaimant": "ATTACH_CLAIMANT", "Release": "RELEASE", "AnswerPage": "ANSWER_PAGE",
	"HandOver": "HAND_OVER", "Detach": "DETACH", "ExtendCoverage": "EXTEND_COVERAGE", "UseEDRX": "USE_EDRX",
	"UplinkNAS": "UPLINK_NAS", "UplinkLPPa": "UPLINK_LPPA", "ReturnNextNAS": "RETURN_NEXT_NAS", "SendOwnNAS": "SEND_OWN_NAS",
	"StartEmergency": "START_EMERGENCY", "EndEmergency": "END_EMERGENCY", "HandOverEmergency": "HAND_OVER_EMERGENCY",
}

// forCHost leaves out the library's rules, and names the steps as mmelcs.h does.
func forCHost(report adaptertest.Report) adaptertest.Report {
	for _, kept := range keptByLibrary {
		report.Passed = slices.DeleteFunc(report.Passed, func(rule adaptertest.Rule) bool { return rule == kept.Rule })
		report.Skipped = slices.DeleteFunc(report.Skipped, func(f adaptertest.Finding) bool { return f.Rule == kept.Rule })
	}
	for _, gap := range report.Gaps {
		for i, part := range gap.Missing {
			gap.Missing[i] = "MMELCS_STEP_" + stepNames[part]
		}
	}
	return report
}

func (n notices) verdicts(report adaptertest.Report) {
	report = forCHost(report)
	var all C.uint32_t
	give := func(verdict C.uint32_t, rule adaptertest.Rule, why string) {
		all |= verdict
		n.add(C.MMELCS_NOTICE_VERDICT, func(l *loan, out *C.mmelcs_message) {
			out.flags, out.data, out.text = verdict, l.bytes([]byte(rule)), l.text(why)
		})
	}
	for _, rule := range report.Passed {
		if why := report.Unchecked(rule); why != "" {
			give(C.MMELCS_VERDICT_IN_PART, rule, why)
		} else {
			give(C.MMELCS_VERDICT_PASSED, rule, "")
		}
	}
	for _, violation := range report.Violations {
		give(C.MMELCS_VERDICT_FAILED, violation.Rule, violation.Detail)
	}
	for _, skipped := range report.Skipped {
		give(C.MMELCS_VERDICT_UNCHECKED, skipped.Rule, report.Unchecked(skipped.Rule))
	}
	summary := report.String()
	for _, kept := range keptByLibrary {
		give(C.MMELCS_VERDICT_LIBRARY, kept.Rule, kept.Detail)
		summary += "\n  NOT YOURS  " + kept.String()
	}
	n.add(C.MMELCS_NOTICE_CHECKED, func(l *loan, out *C.mmelcs_message) { out.flags, out.text = all, l.text(summary) })
}
