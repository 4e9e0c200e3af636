// Configuration files held in memory.
#pragma once

#include <map>
#include <string>

#include "kea_hook/config_check/config_check.h"
#include "tests/unit/check.h"

namespace hrpd_sos::test {

using Files = std::map<std::string, std::string>;

/// The member of a server's map without which the checker warns that Kea hears nothing.
inline const std::string kListens = R"("interfaces-config": {"interfaces": ["eth0"]})";

inline hook::ReadFile reader_of(const Files& files) {
    return [files](const std::string& path) -> Result<std::string> {
        if (const auto file = files.find(path); file != files.end()) {
            return file->second;
        }
        return Error{"no file " + path};
    };
}

inline hook::Value json(const std::string& text) {
    hook::Findings findings;
    auto value = hook::read_config("f", reader_of({{"f", text}}), findings);
    if (!value) {
        throw std::runtime_error(findings.kept().front().to_string());
    }
    return *std::move(value);
}

/// One line for each finding.
inline std::string lines(const hook::Findings& findings) {
    std::string text;
    for (const hook::Finding& finding : findings.kept()) {
        text += finding.to_string() + "\n";
    }
    return text;
}

inline hook::Parameters parameters(const std::string& text, Family family = Family::ipv4) {
    hook::Findings findings;
    auto read = hook::read_parameters(family, json(text), findings);
    if (!read) {
        throw std::runtime_error(lines(findings));
    }
    return *std::move(read);
}

}  // namespace hrpd_sos::test
