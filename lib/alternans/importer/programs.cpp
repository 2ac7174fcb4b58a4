#include "alternans/importer/programs.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "alternans/importer/imported_cell.hpp"

namespace alternans::importer {
namespace {

std::string program_from(const char* variable, const char* usual, const char* otherwise) {
  const char* given = std::getenv(variable);
  if (given != nullptr && *given != '\0') return given;
  return ::access(usual, X_OK) == 0 ? usual : otherwise;
}

std::string last_lines(std::string text) {
  constexpr std::size_t most = 2000;
  if (text.size() > most) text.erase(0, text.size() - most);
  while (text.ends_with('\n')) text.pop_back();
  return text;
}

ProgressListener& progress_listener() {
  static ProgressListener listener;
  return listener;
}

}  // namespace

std::string python_program() {
  return program_from("ALTERNANS_PYTHON", ALTERNANS_CHECKOUT_PYTHON, "python3");
}

std::string compiler_program() {
  return program_from("ALTERNANS_CXX", ALTERNANS_BUILD_COMPILER, "c++");
}

Ending run_program(const std::vector<std::string>& words, const store::Path& folder) {
  const store::Path log = folder / "output.txt";
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (const std::string& word : words) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT | O_TRUNC,
                                   0644);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &files, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) return {false, 127, std::strerror(error)};

  int status = 0;
  while (::waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) store::fail_to("wait for", words[0]);
  }
  return {true, WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          last_lines(store::read_text(log).value_or(""))};
}

void listen_to_progress(ProgressListener listener) {
  progress_listener() = std::move(listener);
}

void report_progress(const std::string& line) {
  if (progress_listener()) progress_listener()(line);
}

}  // namespace alternans::importer
