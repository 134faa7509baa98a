import { execaSync } from 'execa';

/** Tests of the command run the bundle that users get. */
export default function build() {
  execaSync('npm', ['run', '--silent', 'build'], { stdio: 'inherit', timeout: 170_000 });
}
